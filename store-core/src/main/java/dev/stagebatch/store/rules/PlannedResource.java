package dev.stagebatch.store.rules;

import dev.stagebatch.Effect;
import dev.stagebatch.Operation;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.bytes.Digest;
import dev.stagebatch.internal.resource.Content;
import dev.stagebatch.store.layout.Head;
import dev.stagebatch.store.spool.Spool;
import org.jspecify.annotations.Nullable;

/** One resource, as a batch's operations on it apply in order. */
final class PlannedResource {
  private final ResourceKey key;
  private final @Nullable Head before;
  private final long batchVersion;
  private @Nullable Head now;
  private @Nullable Content content;
  private boolean changed;

  /** The last write, or the delete that removed the resource; -1 if there were only checks. */
  private long decidingIndex = -1;

  PlannedResource(ResourceKey key, @Nullable Head before, long batchVersion) {
    this.key = key;
    this.before = before;
    this.now = before;
    this.batchVersion = batchVersion;
  }

  ResourceKey key() {
    return key;
  }

  /** An operation that breaks a rule still takes effect here, so that it causes no further ones. */
  OperationResult apply(long index, Op op, Violations violations) {
    if (op.expectedVersion() != Op.ANY_VERSION && op.expectedVersion() != version(before)) {
      violations.versionMismatch(index, key, op.expectedVersion(), version(before));
    }
    if (op.kind() == Operation.Kind.CREATE && now != null) {
      violations.alreadyExists(index, key);
    }
    Effect effect =
        op.content() != null
            ? write(index, op.content())
            : op.kind() == Operation.Kind.DELETE ? delete(index) : Effect.UNCHANGED;
    changed |= effect != Effect.UNCHANGED;
    return new OperationResult(key, effect, version(now));
  }

  /** Tells what remains to be checked and written, once all operations have applied. */
  void finish(References references, Spool<Mutation> mutations) {
    if (decidingIndex < 0) {
      return;
    }
    Digest oldRefs = before == null ? Digest.ZERO : before.refsDigest();
    Digest newRefs = now == null ? Digest.ZERO : now.refsDigest();
    boolean relinks = !oldRefs.equals(newRefs);
    if (content != null) {
      references.written(key, decidingIndex, content.refs(), relinks);
    } else {
      references.deleted(key, decidingIndex, before != null);
    }
    if (changed && (before != null || now != null)) {
      mutations.add(
          key,
          decidingIndex,
          new Mutation(key, content, before == null, relinks && !oldRefs.equals(Digest.ZERO)));
    }
  }

  private Effect write(long index, Content written) {
    decidingIndex = index;
    if (now != null && now.holds(written)) {
      content = content == null ? written : content;
      return Effect.UNCHANGED;
    }
    Effect effect = now == null ? Effect.CREATED : Effect.UPDATED;
    now = Head.of(batchVersion, written);
    content = written;
    return effect;
  }

  private Effect delete(long index) {
    if (now == null) {
      decidingIndex = decidingIndex < 0 ? index : decidingIndex;
      return Effect.UNCHANGED;
    }
    decidingIndex = index;
    now = null;
    content = null;
    return Effect.DELETED;
  }

  private static long version(@Nullable Head head) {
    return head == null ? 0 : head.version();
  }
}
