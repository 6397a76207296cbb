package dev.stagebatch.examples.history;

import static dev.stagebatch.examples.shop.Shop.ORDER;

import dev.stagebatch.Change;
import dev.stagebatch.Follower;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Transaction;
import dev.stagebatch.examples.shop.Shop.Order;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Collectors;

/** Maintains a read model that holds the total of each customer's orders. */
public final class Revenues {
  public record Revenue(String customerId, BigDecimal total) {}

  public static final ResourceType<Revenue> REVENUE =
      ResourceType.of("revenue", Revenue.class, Revenue::customerId);

  private Revenues() {}

  // snippet: read-model
  /** Call it in a loop, from one process or several. */
  public static int update(MyClient client, Duration wait) {
    Follower follower = client.history().follower("revenue");
    return follower.poll(
        wait, (commit, tx) -> commit.changes(ORDER).forEach(change -> book(tx, change)));
  }

  private static void book(Transaction tx, Change<Order> change) {
    change.before().ifPresent(order -> add(tx, order.customerId(), order.total().negate()));
    change.after().ifPresent(order -> add(tx, order.customerId(), order.total()));
  }

  private static void add(Transaction tx, String customerId, BigDecimal amount) {
    BigDecimal total = tx.find(REVENUE, customerId).map(Revenue::total).orElse(BigDecimal.ZERO);
    tx.write(REVENUE, new Revenue(customerId, total.add(amount)));
  }

  // end snippet

  // snippet: rebuild
  /** Builds the model anew. Stop the loops first, and run it again if it fails. */
  public static void rebuild(MyClient client) {
    long version = client.history().version();
    Map<String, BigDecimal> totals =
        client
            .history()
            .at(version)
            .query(Query.of(ORDER))
            .collect(Collectors.toMap(Order::customerId, Order::total, BigDecimal::add));
    client.runInTransaction(
        tx -> {
          tx.query(Query.of(REVENUE)).forEach(old -> tx.delete(REVENUE, old.customerId()));
          totals.forEach((id, total) -> tx.write(REVENUE, new Revenue(id, total)));
        });
    client.history().follower("revenue").startAfter(version);
  }
  // end snippet
}
