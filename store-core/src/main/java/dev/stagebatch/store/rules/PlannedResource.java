package dev.stagebatch.store.rules;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.field.FieldPath;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowHeader;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.sort.SortEntry;
import org.jspecify.annotations.Nullable;

/** One resource, as a batch's operations on it apply in order. */
final class PlannedResource {
  private final RowReader rows;
  private final ResourceKey key;
  private final @Nullable ResourceRow stored;
  private final @Nullable RowHeader before;
  private final long batchVersion;
  private @Nullable RowHeader now;

  /** What the batch has written, or else the stored content once that was needed. */
  private @Nullable ResourceContent content;

  private boolean changed;

  /** The last write, or the delete that removed the resource; -1 if there is neither. */
  private long decidingIndex = -1;

  private long lastIncrement = -1;

  PlannedResource(
      RowReader rows, ResourceKey key, @Nullable ResourceRow stored, long batchVersion) {
    this.rows = rows;
    this.key = key;
    this.stored = stored;
    this.before = stored == null ? null : stored.head();
    this.now = before;
    this.batchVersion = batchVersion;
  }

  ResourceKey key() {
    return key;
  }

  /** An operation that breaks a rule still takes effect here, so that it causes no further ones. */
  OperationResult apply(long index, Op op, ViolationCollector violations) {
    ResourceContent value = op.content().orElse(content);
    rows.reservation().makeRoomFor(value == null ? 0 : value.value().bytes(), rows.snapshot());
    if (op.expectedVersion() != Op.ANY_VERSION && op.expectedVersion() != version(before)) {
      violations.versionMismatch(index, key, op.expectedVersion(), version(before));
    }
    Effect effect = op.accept(new Applier(index, violations));
    changed |= effect != Effect.UNCHANGED;
    return new OperationResult(key, effect, version(now));
  }

  /** Call it once all operations have applied. */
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

  /**
   * Once all operations have applied, notes what remains to be checked, and returns what to write.
   */
  @Nullable SortEntry<Mutation> finish(ReferenceChecker references) {
    if (decidingIndex < 0) {
      // If it has changed, then by increments alone, so its links stay as they are.
      return changed
          ? new SortEntry<>(key, lastIncrement, new Mutation(key, content, false, false))
          : null;
    }
    Digest oldRefs = before == null ? Digest.ZERO : before.refsDigest();
    Digest newRefs = now == null ? Digest.ZERO : now.refsDigest();
    boolean relinks = !oldRefs.equals(newRefs);
    if (content != null) {
      references.written(key, decidingIndex, content.refs(), relinks);
    } else {
      references.deleted(key, decidingIndex, before != null);
    }
    return changed && (before != null || now != null)
        ? new SortEntry<>(
            key,
            decidingIndex,
            new Mutation(key, content, before == null, relinks && !oldRefs.equals(Digest.ZERO)))
        : null;
  }

  /** Applies the operation at one index of the batch, and returns its effect. */
  private final class Applier implements Op.Visitor<Effect> {
    private final long index;
    private final ViolationCollector violations;

    Applier(long index, ViolationCollector violations) {
      this.index = index;
      this.violations = violations;
    }

    @Override
    public Effect write(Op.Write op) {
      decidingIndex = index;
      return store(op.written());
    }

    @Override
    public Effect create(Op.Create op) {
      if (now != null) {
        violations.alreadyExists(index, key);
      }
      decidingIndex = index;
      return store(op.written());
    }

    @Override
    public Effect delete(Op.Delete op) {
      return remove(index);
    }

    @Override
    public Effect check(Op.Check op) {
      return Effect.UNCHANGED;
    }

    @Override
    public Effect increment(Op.Add op) {
      try {
        lastIncrement = index;
        return store(op.addTo(content()));
      } catch (Increment.NoSumException e) {
        FieldPath field = op.increment().field();
        violations.conditionFailed(
            index, key, () -> "cannot have " + field + " incremented: " + e.getMessage() + ".");
        return Effect.UNCHANGED;
      }
    }

    /** The condition is tested later, by {@link PlannedResource#require}. */
    @Override
    public Effect require(Op.Require op) {
      return Effect.UNCHANGED;
    }
  }

  private @Nullable ResourceContent content() {
    if (content == null && now != null) {
      content = requireNonNull(stored).content();
    }
    return content;
  }

  private Effect store(ResourceContent written) {
    if (now != null && now.holds(written)) {
      content = content == null ? written : content;
      return Effect.UNCHANGED;
    }
    Effect effect = now == null ? Effect.CREATED : Effect.UPDATED;
    now = RowHeader.of(batchVersion, written);
    content = written;
    return effect;
  }

  private Effect remove(long index) {
    if (now == null) {
      decidingIndex = decidingIndex < 0 ? index : decidingIndex;
      return Effect.UNCHANGED;
    }
    decidingIndex = index;
    now = null;
    content = null;
    return Effect.DELETED;
  }

  private static long version(@Nullable RowHeader head) {
    return head == null ? 0 : head.version();
  }
}
