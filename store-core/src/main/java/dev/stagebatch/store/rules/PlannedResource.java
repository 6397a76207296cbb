package dev.stagebatch.store.rules;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.RowVersionAndDigests;
import dev.stagebatch.store.sort.SortEntry;
import org.jspecify.annotations.Nullable;

/** Tracks the state of one resource while a batch's operations on it are applied in order. */
final class PlannedResource {
  private final RowReader rows;
  private final ResourceKey key;
  private final @Nullable ResourceRow stored;
  private final @Nullable RowVersionAndDigests before;
  private final long batchVersion;
  private @Nullable RowVersionAndDigests current;

  /** The content that the batch has written, or else the stored content, loaded on demand. */
  private @Nullable ResourceContent content;

  private boolean changed;

  /** The operation index of the last write, or of the delete that removed the resource, or -1. */
  private long decidingIndex = -1;

  /** The operation index of the last increment, or -1. */
  private long lastIncrementIndex = -1;

  PlannedResource(
      RowReader rows, ResourceKey key, @Nullable ResourceRow stored, long batchVersion) {
    this.rows = rows;
    this.key = key;
    this.stored = stored;
    this.before = stored == null ? null : stored.header();
    this.current = before;
    this.batchVersion = batchVersion;
  }

  ResourceKey key() {
    return key;
  }

  /** Applies an operation even if it breaks a rule, so that it causes no follow-on violations. */
  OperationResult apply(long index, Op op, ViolationCollector violations) {
    ResourceContent value = op.content().orElse(content);
    rows.reservation().acquireIfHuge(value == null ? 0 : value.value().bytes(), rows.snapshot());
    if (op.expectedVersion() != Op.ANY_VERSION && op.expectedVersion() != version(before)) {
      violations.versionMismatch(index, key, op.expectedVersion(), version(before));
    }
    Effect effect = effectOf(index, op, violations);
    changed |= effect != Effect.UNCHANGED;
    return new OperationResult(key, effect, version(current));
  }

  /** Tests a {@code require} operation. Call this after the resource's other operations. */
  void require(long index, Filter condition, ViolationCollector violations) {
    ResourceContent last = content();
    if (last == null) {
      violations.conditionFailed(
          index, key, () -> "is required to meet a condition, but does not exist after the batch.");
    } else if (!condition.matches(key.id(), last.value().text())) {
      violations.conditionFailed(
          index, key, () -> "does not meet the condition " + condition + " after the batch.");
    }
  }

  @Nullable ResourceRow stored() {
    return stored;
  }

  /** Reports the final references to the checker, and returns the mutation, or null if none. */
  @Nullable SortEntry<Mutation> finish(ReferenceChecker references) {
    if (decidingIndex < 0) {
      // Only increments can have changed the resource, so its references stay as they are.
      return changed
          ? new SortEntry<>(key, lastIncrementIndex, new Mutation(key, content, false, false))
          : null;
    }
    Digest oldRefs = before == null ? Digest.ZERO : before.refsDigest();
    Digest newRefs = current == null ? Digest.ZERO : current.refsDigest();
    boolean relinks = !oldRefs.equals(newRefs);
    if (content != null) {
      references.written(key, decidingIndex, content.refs(), relinks);
    } else {
      references.deleted(key, decidingIndex, before != null);
    }
    return changed && (before != null || current != null)
        ? new SortEntry<>(
            key,
            decidingIndex,
            new Mutation(key, content, before == null, relinks && !oldRefs.equals(Digest.ZERO)))
        : null;
  }

  /**
   * Applies the operation at one index of the batch, and returns its effect. An operation that can
   * change the references must set {@link #decidingIndex}, or the old references stay indexed.
   */
  private Effect effectOf(long index, Op op, ViolationCollector violations) {
    return switch (op.verb()) {
      case WRITE, UPDATE -> write(index, op);
      case CREATE -> {
        if (current != null) {
          violations.alreadyExists(index, key);
        }
        yield write(index, op);
      }
      case CREATE_IF_ABSENT -> current == null ? write(index, op) : Effect.UNCHANGED;
      case DELETE -> remove(index);
      case INCREMENT -> increment(index, (Op.Add) op, violations);
      case CHECK, REQUIRE -> Effect.UNCHANGED; // require() tests a condition later
      case SEQUENCE -> throw new AssertionError("A sequence is no resource.");
    };
  }

  private Effect write(long index, Op op) {
    decidingIndex = index;
    return store(op.content().orElseThrow());
  }

  private Effect increment(long index, Op.Add op, ViolationCollector violations) {
    lastIncrementIndex = index;
    try {
      return store(op.addTo(content()));
    } catch (Increment.NotApplicableException e) {
      FieldDefinition field = op.increment().field();
      violations.conditionFailed(
          index, key, () -> "cannot have " + field + " incremented: " + e.getMessage() + ".");
      return Effect.UNCHANGED;
    }
  }

  private @Nullable ResourceContent content() {
    if (content == null && current != null) {
      content = requireNonNull(stored).content();
    }
    return content;
  }

  private Effect store(ResourceContent written) {
    if (current != null && current.holds(written)) {
      content = content == null ? written : content;
      return Effect.UNCHANGED;
    }
    Effect effect = current == null ? Effect.CREATED : Effect.UPDATED;
    current = RowVersionAndDigests.of(batchVersion, written);
    content = written;
    return effect;
  }

  private Effect remove(long index) {
    if (current == null) {
      decidingIndex = decidingIndex < 0 ? index : decidingIndex;
      return Effect.UNCHANGED;
    }
    decidingIndex = index;
    current = null;
    content = null;
    return Effect.DELETED;
  }

  private static long version(@Nullable RowVersionAndDigests header) {
    return header == null ? 0 : header.version();
  }
}
