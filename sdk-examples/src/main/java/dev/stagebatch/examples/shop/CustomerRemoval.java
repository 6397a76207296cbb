package dev.stagebatch.examples.shop;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static dev.stagebatch.examples.shop.Shop.ORDER;
import static dev.stagebatch.examples.shop.Shop.ORDER_LINE;

import dev.stagebatch.Query;
import dev.stagebatch.Resources;
import dev.stagebatch.examples.shop.Shop.Order;

/** Deletes a customer with all that refers to it. */
public final class CustomerRemoval {
  private CustomerRemoval() {}

  // snippet: remove-customer
  /** An order that arrives meanwhile makes the block run again, so none is left behind. */
  public static void remove(Resources store, String customerId) {
    store.runInTransaction(
        tx -> {
          tx.delete(CUSTOMER, customerId);
          for (Order order : tx.query(Query.of(ORDER).referencing(CUSTOMER, customerId)).toList()) {
            tx.delete(ORDER, order.id());
            tx.query(Query.of(ORDER_LINE).referencing(ORDER, order.id()))
                .forEach(line -> tx.delete(ORDER_LINE, line.id()));
          }
        });
  }
  // end snippet
}
