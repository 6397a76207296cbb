package dev.stagebatch.examples.shop;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static dev.stagebatch.examples.shop.Shop.ORDER;
import static dev.stagebatch.examples.shop.Shop.ORDER_LINE;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.examples.shop.Shop.Order;
import dev.stagebatch.examples.shop.Shop.OrderLine;
import dev.stagebatch.examples.shop.Shop.Status;
import java.util.List;
import java.util.function.Consumer;

/** A typical application service. Its test shows how to use {@code MockStore}. */
public final class OrderService {
  private final MyClient client;

  public OrderService(MyClient client) {
    this.client = client;
  }

  // snippet: place-order
  /** Stores the order with its lines. Calling it again with the same order changes nothing. */
  public void place(Order order, List<OrderLine> lines) {
    client.executeBatchRequest(
        BatchRequest.builder()
            .id("place:" + order.id())
            .writeAll(ORDER_LINE, lines)
            .create(ORDER, order)
            .build());
  }

  // end snippet

  // snippet: after-commit
  /** Marks an open order as shipped, and tells the customer once that is on disk. */
  public void ship(String orderId, Consumer<String> notifyCustomer) {
    client.runInTransaction(
        tx -> {
          Order order = tx.find(ORDER, orderId).orElseThrow();
          if (order.status() == Status.OPEN) {
            tx.write(ORDER, new Order(orderId, order.customerId(), Status.SHIPPED, order.total()));
            tx.afterCommit(() -> notifyCustomer.accept(order.customerId()));
          }
        });
  }

  // end snippet

  /** Returns the first 50 of a customer's open orders of one year. */
  public List<Order> openOrders(String customerId, int year) {

    Query<Order> open =
        Query.of(ORDER)
            .referencing(CUSTOMER, customerId)
            .idStartsWith(year + "-")
            .where("status", Status.OPEN)
            .limit(50);
    return client.query(open).toList();
  }
}
