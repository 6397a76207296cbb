package dev.stagebatch.internal.client;

import dev.stagebatch.Operation;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.field.IndexDefinition;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Tells which commits' writes may share a batch. The store checks a batch as a whole, so a later
 * write could hide a rule that an earlier one breaks. Those must go in separate batches.
 */
final class FollowerBatchingRules {

  private final Thresholds thresholds;

  /** The references of each resource that is written. */
  private final Map<ResourceKey, List<ResourceKey>> written = new HashMap<>();

  private final Set<ResourceKey> referredTo = new HashSet<>();
  private final Set<ResourceKey> required = new HashSet<>();
  private final Set<String> typesWithKeys = new HashSet<>();
  private int count;
  private long bytes;
  private boolean open = true;

  FollowerBatchingRules(Thresholds thresholds) {
    this.thresholds = thresholds;
  }

  /** Tells whether the writes of a further commit have a chance. */
  boolean isOpen() {
    return open;
  }

  boolean changes(ResourceKey key) {
    return written.containsKey(key);
  }

  /** Takes in one commit's operations, unless they must wait for the next batch. */
  boolean admit(List<Op> operations) {
    if (operations.stream().anyMatch(this::mayHideAViolation)) {
      return false;
    }
    count += operations.size();
    bytes += operations.stream().mapToLong(Op::size).sum();
    // Any later write might remove what still refers to a deleted resource.
    open =
        !thresholds.isReached(Threshold.FOLLOWER_BLOCK_OPERATIONS, count)
            && !thresholds.isReached(Threshold.FOLLOWER_BLOCK_BYTES, bytes)
            && operations.stream().noneMatch(op -> op.kind() == Operation.Kind.DELETE);
    for (int i = 0; open && i < operations.size(); i++) {
      Op op = operations.get(i);
      if (op.content() != null) {
        written.put(op.key(), op.content().refs());
        referredTo.addAll(op.content().refs());
      } else if (op.increment() != null) {
        written.putIfAbsent(op.key(), List.of());
      } else if (op.condition() != null) {
        required.add(op.key());
      }
      if (op.indexes().stream().anyMatch(index -> mayChange(op, index))) {
        typesWithKeys.add(op.key().type());
      }
    }
    return true;
  }

  private boolean mayHideAViolation(Op later) {
    if (later.kind() != Operation.Kind.CREATE && typesWithKeys.contains(later.key().type())) {
      return true; // it might give up a unique key that an earlier write has clashed with
    } else if (later.kind() != Operation.Kind.CHECK && required.contains(later.key())) {
      return true; // it might make an earlier condition hold
    } else if (later.increment() != null || later.condition() != null) {
      return false; // it keeps the references, and compares no version
    }
    List<ResourceKey> earlierRefs = written.get(later.key());
    if (earlierRefs == null) {
      return referredTo.contains(later.key());
    }
    // An expected version would be compared with the one from before the earlier write.
    return later.expectedVersion() != Op.ANY_VERSION
        || !(earlierRefs.isEmpty()
            || (later.content() != null && earlierRefs.equals(later.content().refs())));
  }

  /** An increment of one field may reach the member of another, through a former path. */
  private static boolean mayChange(Op op, IndexDefinition key) {
    return key.unique()
        && (op.content() != null
            || (op.increment() != null
                && key.fields().stream().anyMatch(field -> field.kind() == FieldKind.NUMBER)));
  }
}
