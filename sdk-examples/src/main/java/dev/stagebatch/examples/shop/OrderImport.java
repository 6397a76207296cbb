package dev.stagebatch.examples.shop;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static dev.stagebatch.examples.shop.Shop.ORDER;

import dev.stagebatch.Resources;
import dev.stagebatch.Transaction;
import dev.stagebatch.examples.shop.Shop.Customer;
import dev.stagebatch.examples.shop.Shop.Order;
import java.util.ArrayList;
import java.util.List;

/** Imports rows in one transaction. Each row has a savepoint, so a bad row leaves no writes. */
public final class OrderImport {
  private OrderImport() {}

  public record Row(Customer customer, Order order) {}

  private static final class BadRowException extends Exception {
    private static final long serialVersionUID = 1;

    BadRowException(String message) {
      super(message);
    }
  }

  // snippet: savepoints
  /** Returns why rows were skipped. The list is made in the block, since that may run again. */
  public static List<String> importRows(Resources store, List<Row> rows) {
    return store.executeInTransaction(
        tx -> {
          List<String> skipped = new ArrayList<>();
          for (Row row : rows) {
            try {
              tx.runInTransaction(savepoint -> importRow(savepoint, row));
            } catch (BadRowException e) {
              skipped.add(e.getMessage()); // the row's customer is rolled back too
            }
          }
          return skipped;
        });
  }

  // end snippet

  private static void importRow(Transaction tx, Row row) throws BadRowException {
    tx.write(CUSTOMER, row.customer());
    Order order = row.order();
    if (order.total().signum() < 0) {
      throw new BadRowException("Order " + order.id() + " has a negative total.");
    }
    if (tx.find(ORDER, order.id()).isPresent()) {
      throw new BadRowException("Order " + order.id() + " exists already.");
    }
    tx.create(ORDER, order);
  }
}
