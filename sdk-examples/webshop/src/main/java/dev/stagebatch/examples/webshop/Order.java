package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Customer.CUSTOMER;
import static dev.stagebatch.examples.webshop.Stock.STOCK;
import static dev.stagebatch.examples.webshop.Stock.UNITS;

import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Resources;
import java.time.Instant;
import java.util.List;

/** A customer's order, with its lines. */
record Order(String id, String customerId, Instant placedAt, State state, List<Line> lines) {
  static final Field<String> BUYER = Field.of("customerId", String.class);
  static final Field<Instant> PLACED = Field.of("placedAt", Instant.class);
  static final Field<State> STATE = Field.of("state", State.class);

  static final ResourceType<Order> ORDER =
      ResourceType.of("order", Order.class, Order::id)
          .references(CUSTOMER, Order::customerId)
          .index(BUYER, PLACED);

  enum State {
    OPEN,
    SHIPPED,
    CANCELLED
  }

  /** One product in an order. {@code cents} is the price of all its units at checkout time. */
  record Line(String productId, long units, long cents) {}

  static Query<Order> of(String customerId) {
    return Query.of(ORDER).where(BUYER.is(customerId)).orderBy(PLACED.descending());
  }

  Order with(State next) {
    return new Order(id, customerId, placedAt, next, lines);
  }

  void returnToStock(Resources store) {
    lines.forEach(line -> store.increment(STOCK, line.productId, UNITS, line.units));
  }
}
