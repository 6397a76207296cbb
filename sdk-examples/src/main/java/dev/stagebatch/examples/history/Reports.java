package dev.stagebatch.examples.history;

import static dev.stagebatch.examples.shop.Shop.ORDER;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.History;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.examples.shop.Shop.Order;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

/** Questions about the past. */
public final class Reports {
  private Reports() {}

  // snippet: history-at
  /** The total of all orders just after a batch, whatever has happened since. */
  public static BigDecimal totalAfter(MyClient client, BatchExecutionResult batch) {
    Reads then = client.history().at(batch.version());
    return then.query(Query.of(ORDER)).map(Order::total).reduce(BigDecimal.ZERO, BigDecimal::add);
  }

  // end snippet

  // snippet: audit-trail
  /** Who did what to an order, newest first. */
  public static List<String> auditTrail(History history, String orderId) {
    List<String> lines = new ArrayList<>();
    for (Change<Order> change : history.of(ORDER, orderId).toList()) {
      Commit commit = history.after(change.version() - 1).findFirst().orElseThrow();
      String result = change.after().map(order -> order.status().name()).orElse("deleted");
      lines.add(commit.time() + " " + commit.author().orElse("someone") + ": " + result);
    }
    return lines;
  }
  // end snippet
}
