package dev.stagebatch.server.cli.remote;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.client.RevertOperations;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.sort.EntryOrder;
import dev.stagebatch.store.sort.ExternalSorter;
import dev.stagebatch.store.sort.SortEntry;
import dev.stagebatch.store.sort.SpillFormat;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** The operations that take a store back to an earlier version, in bounded memory. */
public final class RestorePlan implements AutoCloseable {
  private static final Thresholds SORT_MEMORY =
      Thresholds.DEFAULT.with(Threshold.SORT_MEMORY_BYTES, 16L * Limits.MIB);
  private static final int KEYS_AT_ONCE = 10_000;
  private static final int NAMED_KEYS = 20;

  /** Has an entry for each change, which is true if a client made it and false for a follower. */
  private final ExternalSorter<Boolean> changes =
      new ExternalSorter<>(
          EntryOrder.BY_KEY.then(EntryOrder.BY_INDEX), SpillFormat.FLAG, SORT_MEMORY);

  private final RevertOperations revert;

  /** Lists the changes since the version. The plan ignores any that are committed later. */
  public RestorePlan(Store store, RequestSizeLimit requestSize, long version) {
    revert = new RevertOperations(store, requestSize, version);
    try {
      revert.forEachChange(key -> changes.add(key, 0, true), key -> changes.add(key, 1, false));
    } catch (RuntimeException e) {
      changes.close();
      throw e;
    }
  }

  public long currentVersion() {
    return revert.currentVersion();
  }

  /** Passes on the operations. Every call gives the same ones. */
  public void forEachOperation(Consumer<Op> action) {
    List<ResourceKey> keys = new ArrayList<>();
    forEachResource(
        change -> {
          if (change.value()) {
            keys.add(change.key());
          }
          if (keys.size() == KEYS_AT_ONCE) {
            revert.operationsFor(keys).forEachOrdered(action);
            keys.clear();
          }
        });
    revert.operationsFor(keys).forEachOrdered(action);
  }

  /** Names the resources that stay as they are, if there are any. */
  public Optional<String> describeLeftToFollowers() {
    List<String> named = new ArrayList<>();
    long[] count = {0};
    forEachResource(
        change -> {
          if (!change.value() && count[0]++ < NAMED_KEYS) {
            named.add(change.key().toString());
          }
        });
    return count[0] == 0
        ? Optional.empty()
        : Optional.of(
            "Left out %s that only followers have changed, since the followers will see the restore: %s%s"
                .formatted(
                    SafeText.count(count[0], "resource"),
                    SafeText.printable(String.join(", ", named)),
                    count[0] > NAMED_KEYS ? " and more" : ""));
  }

  @Override
  public void close() {
    changes.close();
  }

  /** Passes on each resource's first entry. That is a client's change if there is one. */
  private void forEachResource(Consumer<SortEntry<Boolean>> action) {
    ResourceKey last = null;
    for (SortEntry<Boolean> change : changes) {
      if (!change.key().equals(last)) {
        action.accept(change);
      }
      last = change.key();
    }
  }
}
