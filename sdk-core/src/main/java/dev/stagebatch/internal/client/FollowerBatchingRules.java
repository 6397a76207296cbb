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
 * Decides whether the writes that a follower's handler makes for several commits may share a batch.
 * The store validates a batch as a whole, so a later write could hide an earlier write's violation.
 * Such writes must go in separate batches.
 */
final class FollowerBatchingRules {

  private final Thresholds thresholds;

  /** Maps each resource that the batch writes to its references. */
  private final Map<ResourceKey, List<ResourceKey>> written = new HashMap<>();

  private final Set<ResourceKey> referredTo = new HashSet<>();
  private final Set<ResourceKey> required = new HashSet<>();
  private final Set<String> typesWithUniqueKeys = new HashSet<>();
  private int count;
  private long bytes;
  private boolean open = true;

  FollowerBatchingRules(Thresholds thresholds) {
    this.thresholds = thresholds;
  }

  /** Returns whether the batch may still accept the writes for another commit. */
  boolean isOpen() {
    return open;
  }

  boolean changes(ResourceKey key) {
    return written.containsKey(key);
  }

  /** Adds the writes for one commit, or returns false if they must wait for the next batch. */
  boolean admit(List<Op> operations) {
    if (operations.stream().anyMatch(this::mayHideAViolation)) {
      return false;
    }
    count += operations.size();
    bytes += operations.stream().mapToLong(Op::size).sum();
    open =
        !thresholds.isReached(Threshold.FOLLOWER_BLOCK_OPERATIONS, count)
            && !thresholds.isReached(Threshold.FOLLOWER_BLOCK_BYTES, bytes)
            && operations.stream().noneMatch(FollowerBatchingRules::endsTheBatch);
    if (open) {
      operations.forEach(this::remember);
    }
    return true;
  }

  private static boolean endsTheBatch(Op op) {
    return switch (op.verb()) {
      case DELETE -> true; // a later write could hide a dangling reference
      case WRITE, CREATE, CREATE_IF_ABSENT, UPDATE, CHECK, INCREMENT, REQUIRE, SEQUENCE -> false;
    };
  }

  private void remember(Op op) {
    List<ResourceKey> refsAfterwards =
        switch (op.verb()) {
          case WRITE, CREATE, UPDATE -> op.content().orElseThrow().refs();
          case CREATE_IF_ABSENT ->
              written.getOrDefault(op.key(), op.content().orElseThrow().refs());
          case INCREMENT -> written.getOrDefault(op.key(), List.of());
          case DELETE, CHECK, REQUIRE, SEQUENCE -> null;
        };
    if (refsAfterwards != null) {
      written.put(op.key(), refsAfterwards);
      referredTo.addAll(refsAfterwards);
    } else if (op instanceof Op.Require) {
      required.add(op.key());
    }
    if (op.indexes().stream().anyMatch(index -> index.unique() && mayChange(op, index))) {
      typesWithUniqueKeys.add(op.key().type());
    }
  }

  private boolean mayHideAViolation(Op later) {
    if (later.kind() != Operation.Kind.CREATE && typesWithUniqueKeys.contains(later.key().type())) {
      return true; // the operation might release a unique key that an earlier write duplicated
    } else if (later.verb().changesResource() && required.contains(later.key())) {
      return true; // the operation might satisfy an earlier `require` that should fail
    }
    return switch (later.verb()) {
      case INCREMENT, REQUIRE, SEQUENCE -> false; // these change no references and check no version
      case CREATE_IF_ABSENT -> !written.containsKey(later.key()) && dependsOnAnEarlierWrite(later);
      case WRITE, CREATE, UPDATE, DELETE, CHECK -> dependsOnAnEarlierWrite(later);
    };
  }

  private boolean dependsOnAnEarlierWrite(Op later) {
    List<ResourceKey> earlierRefs = written.get(later.key());
    if (earlierRefs == null) {
      return referredTo.contains(later.key());
    }
    // In a shared batch, an expected version would be checked against the state before both writes.
    return later.expectedVersion() != Op.ANY_VERSION
        || !(earlierRefs.isEmpty()
            || later.content().filter(content -> content.refs().equals(earlierRefs)).isPresent());
  }

  private static boolean mayChange(Op op, IndexDefinition key) {
    return switch (op.verb()) {
      case WRITE, CREATE, CREATE_IF_ABSENT, UPDATE -> true;
      // An increment might change any numeric field of the key, through a Field.formerly path.
      case INCREMENT ->
          key.where() != null
              || key.fields().stream().anyMatch(field -> field.kind() == FieldKind.NUMBER);
      case DELETE, CHECK, REQUIRE, SEQUENCE -> false;
    };
  }
}
