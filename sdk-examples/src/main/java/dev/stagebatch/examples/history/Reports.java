package dev.stagebatch.examples.history;

import static dev.stagebatch.examples.shop.Shop.ORDER;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.examples.shop.Shop.Order;
import java.math.BigDecimal;

/** Computes a report from an earlier version of the store. */
public final class Reports {
  private Reports() {}

  // snippet: history-at
  /** The total of all orders just after a batch, whatever has happened since. */
  public static BigDecimal totalAfter(MyClient client, BatchExecutionResult batch) {
    Reads then = client.history().at(batch.version());
    return then.query(Query.of(ORDER)).map(Order::total).reduce(BigDecimal.ZERO, BigDecimal::add);
  }

  // end snippet

}
