package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Order.ORDER;
import static dev.stagebatch.examples.webshop.Order.State.CANCELLED;
import static dev.stagebatch.examples.webshop.Product.CENTS;
import static dev.stagebatch.examples.webshop.Stock.UNITS;

import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Transaction;
import jakarta.annotation.PostConstruct;
import java.time.Duration;
import java.util.List;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Sums, for each product, the orders that exist and are not cancelled. */
@RestController
class Sales {
  /**
   * The sales total of a product. Only the follower writes it. Reverting the store therefore leaves
   * it alone, and the follower corrects it from the reverted orders.
   */
  static final ResourceType<Total> TOTAL =
      ResourceType.of("sales", Total.class, Total::productId).index(CENTS);

  private final MyClient client;

  Sales(MyClient client) {
    this.client = client;
  }

  record Total(String productId, long units, long cents) {}

  @GetMapping("/sales")
  List<Total> bestSellers() {
    return client
        .query(Query.of(TOTAL).where(CENTS.greaterThan(0L)).orderBy(CENTS.descending()).limit(100))
        .toList();
  }

  /** A new follower starts at its first poll, which must come before the first order. */
  @PostConstruct
  void start() {
    client.history().follower("sales").poll(Duration.ZERO, Sales::book);
  }

  /** Spring logs a failure and calls again. Every instance of the shop may run this. */
  @Scheduled(fixedDelay = 100)
  void follow() {
    client.history().follower("sales").poll(Duration.ofSeconds(2), Sales::book);
  }

  private static void book(Commit commit, Transaction tx) {
    for (Change<Order> change : commit.changes(ORDER).toList()) {
      change.before().ifPresent(order -> add(tx, order, -1));
      change.after().ifPresent(order -> add(tx, order, 1));
    }
  }

  private static void add(Transaction tx, Order order, int sign) {
    if (order.state() != CANCELLED) {
      for (Order.Line line : order.lines()) {
        tx.createIfAbsent(TOTAL, new Total(line.productId(), 0, 0));
        tx.increment(TOTAL, line.productId(), UNITS, sign * line.units());
        tx.increment(TOTAL, line.productId(), CENTS, sign * line.cents());
      }
    }
  }
}
