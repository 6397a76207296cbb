package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.format.PartFormat;
import dev.stagebatch.store.sort.EntryOrder;
import dev.stagebatch.store.sort.ExternalSorter;
import dev.stagebatch.store.sort.SortEntry;
import dev.stagebatch.store.sort.SpillFormat;
import java.util.LinkedHashSet;
import java.util.Set;

/** A batch's operations sorted by key, and its {@link ReadGuard}s. Needs no store and no lock. */
public final class SortedBatch implements AutoCloseable {
  private static final SpillFormat<Op> OPERATIONS =
      new SpillFormat<>(PartFormat::writeOp, PartFormat::readOp, SortedBatch::weigh);
  private static final SpillFormat<ReadGuard> GUARDS =
      new SpillFormat<>(
          PartFormat::writeGuard,
          (key, in) -> PartFormat.readGuard(in),
          guard -> guard instanceof ReadGuard.OnKey ? guard.size() : 20 * guard.size());
  private static final ResourceKey NO_KEY = new ResourceKey("none", "none");

  /**
   * Each {@code require} is added a second time with this sort rank, so that its condition is
   * tested after all other operations on the same resource.
   */
  private static final byte[] AFTERWARDS = {1};

  private final ExternalSorter<Op> operations;
  private final ExternalSorter<ReadGuard> guards;
  private final Set<IndexDefinition> declared = new LinkedHashSet<>();
  private long count;

  public SortedBatch(Thresholds thresholds) {
    this.operations =
        new ExternalSorter<>(EntryOrder.BY_KEY.then(EntryOrder.BY_RANK), OPERATIONS, thresholds);
    this.guards = guardSorter(thresholds);
  }

  static ExternalSorter<ReadGuard> guardSorter(Thresholds thresholds) {
    return new ExternalSorter<>(EntryOrder.BY_INDEX, GUARDS, thresholds, 4);
  }

  public void add(Batch part) {
    part.guards().forEach(guard -> guards.add(NO_KEY, 0, guard));
    declared.addAll(part.indexes());
    for (Op op : part.operations()) {
      operations.add(op.key(), count, op);
      if (op instanceof Op.Require) {
        operations.add(new SortEntry<>(op.key(), count, AFTERWARDS, op));
      }
      count++;
    }
  }

  public Set<IndexDefinition> declared() {
    return declared;
  }

  @Override
  public void close() {
    operations.close();
    guards.close();
  }

  ExternalSorter<Op> operations() {
    return operations;
  }

  ExternalSorter<ReadGuard> guards() {
    return guards;
  }

  /** Estimates an operation's heap use. A {@code require} takes far more heap than its text. */
  private static int weigh(Op op) {
    return op.content()
        .map(Mutation::weigh)
        .orElseGet(() -> op instanceof Op.Require ? 20 * op.size() : op.size());
  }
}
