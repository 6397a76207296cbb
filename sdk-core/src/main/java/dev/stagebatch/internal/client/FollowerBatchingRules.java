package dev.stagebatch.internal.client;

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
    open =
        !thresholds.isReached(Threshold.FOLLOWER_BLOCK_OPERATIONS, count)
            && !thresholds.isReached(Threshold.FOLLOWER_BLOCK_BYTES, bytes)
            // Any later write might remove what still refers to a deleted resource.
            && operations.stream().noneMatch(Op.Delete.class::isInstance);
    if (open) {
      operations.forEach(this::remember);
    }
    return true;
  }

  private void remember(Op op) {
    if (op.content().isPresent()) {
      List<ResourceKey> refs = op.content().get().refs();
      written.put(op.key(), refs);
      referredTo.addAll(refs);
    } else if (op.verb().changesResource()) {
      written.putIfAbsent(op.key(), List.of());
    } else if (op instanceof Op.Require) {
      required.add(op.key());
    }
    if (op.indexes().stream().anyMatch(index -> index.unique() && mayChange(op, index))) {
      typesWithKeys.add(op.key().type());
    }
  }

  private boolean mayHideAViolation(Op later) {
    if (!(later instanceof Op.Create) && typesWithKeys.contains(later.key().type())) {
      return true; // it might give up a unique key that an earlier write has clashed with
    } else if (later.verb().changesResource() && required.contains(later.key())) {
      return true; // it might make an earlier condition hold
    }
    return switch (later.verb()) {
      case INCREMENT, REQUIRE -> false; // it keeps the references, and compares no version
      case WRITE, CREATE, UPDATE, DELETE, CHECK -> dependsOnAnEarlierWrite(later);
    };
  }

  private boolean dependsOnAnEarlierWrite(Op later) {
    List<ResourceKey> earlierRefs = written.get(later.key());
    if (earlierRefs == null) {
      return referredTo.contains(later.key());
    }
    // An expected version would be compared with the one from before the earlier write.
    return later.expectedVersion() != Op.ANY_VERSION
        || !(earlierRefs.isEmpty()
            || later.content().filter(content -> content.refs().equals(earlierRefs)).isPresent());
  }

  private static boolean mayChange(Op op, IndexDefinition key) {
    return switch (op.verb()) {
      case WRITE, CREATE, UPDATE -> true;
      // An increment of one field may reach the member of another, through a former path.
      case INCREMENT -> key.fields().stream().anyMatch(field -> field.kind() == FieldKind.NUMBER);
      case DELETE, CHECK, REQUIRE -> false;
    };
  }
}
