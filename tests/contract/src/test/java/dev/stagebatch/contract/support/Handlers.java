package dev.stagebatch.contract.support;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;

import dev.stagebatch.Commit;
import dev.stagebatch.Transaction;

/** A follower's handler that several tests share. */
public final class Handlers {
  private Handlers() {}

  /** Keeps the sum of all items' numbers in the item "total". */
  public static void addUp(Commit commit, Transaction tx) {
    long more =
        commit
            .changes(ITEM)
            .mapToLong(
                change ->
                    change.after().map(Item::n).orElse(0L)
                        - change.before().map(Item::n).orElse(0L))
            .sum();
    tx.write(ITEM, tx.find(ITEM, "total").orElse(item("total", 0)).plus(more));
  }
}
