package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.store.format.PartFormat;
import dev.stagebatch.store.spool.Entry;
import dev.stagebatch.store.spool.EntryOrder;
import dev.stagebatch.store.spool.Format;
import dev.stagebatch.store.spool.Spool;
import java.util.LinkedHashSet;
import java.util.Set;

/** A batch's parts as a plan needs them. Sorting reads no store, and so needs no lock. */
public final class SortedBatch implements AutoCloseable {
  private static final Format<Op> OPERATIONS =
      new Format<>(PartFormat::writeOp, PartFormat::readOp, SortedBatch::weigh);
  private static final Format<Guard> GUARDS =
      new Format<>(
          PartFormat::writeGuard,
          (key, in) -> PartFormat.readGuard(in),
          guard -> guard instanceof Guard.OnKey ? guard.size() : 20 * guard.size());
  private static final ResourceKey NO_KEY = new ResourceKey("none", "none");

  /** The rank of a {@code require}'s second turn, after all else on its resource. */
  private static final byte[] AFTERWARDS = {1};

  private final Spool<Op> operations;
  private final Spool<Guard> guards;
  private final Set<IndexDefinition> declared = new LinkedHashSet<>();
  private long count;

  public SortedBatch(Thresholds thresholds) {
    this.operations =
        new Spool<>(EntryOrder.BY_KEY.then(EntryOrder.BY_RANK), OPERATIONS, thresholds);
    this.guards = guardSpool(thresholds);
  }

  static Spool<Guard> guardSpool(Thresholds thresholds) {
    return new Spool<>(EntryOrder.BY_INDEX, GUARDS, thresholds, 4);
  }

  public void add(Batch part) {
    part.guards().forEach(guard -> guards.add(NO_KEY, 0, guard));
    declared.addAll(part.indexes());
    for (Op op : part.operations()) {
      operations.add(op.key(), count, op);
      if (op.condition() != null) {
        operations.add(new Entry<>(op.key(), count, AFTERWARDS, op));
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

  Spool<Op> operations() {
    return operations;
  }

  Spool<Guard> guards() {
    return guards;
  }

  /** The constants of a condition take far more heap than text. */
  private static int weigh(Op op) {
    return op.content() != null
        ? Mutation.weigh(op.content())
        : op.condition() != null ? 20 * op.size() : op.size();
  }
}
