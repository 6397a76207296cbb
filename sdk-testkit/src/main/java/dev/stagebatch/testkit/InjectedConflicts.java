package dev.stagebatch.testkit;

import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ConflictKey;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Remembers the batches that {@link Fault#CONFLICT} has failed. The engine discards each such batch
 * so that it can never be applied, and this class reports the batch's status as a conflict.
 */
final class InjectedConflicts {
  private static final Outcome CONFLICTED =
      new Outcome.Conflicted(List.of(new ConflictKey("MockStore", "Fault.CONFLICT")));

  private final Map<StoreScopedName, Status> statuses = new ConcurrentHashMap<>();

  void inject(StoreScopedName batch, Fingerprint content, Store store) {
    statuses.put(batch, Status.finished(batch.id(), content, CONFLICTED));
    store.batches().discard(batch.id());
  }

  Optional<Status> statusOf(StoreScopedName batch) {
    return Optional.ofNullable(statuses.get(batch));
  }

  /**
   * Returns the injected conflict again when a client repeats the batch, or empty if there is none.
   * Throws if the repeat has the same id but different content.
   */
  Optional<Status> replay(
      StoreScopedName batch, Supplier<? extends @Nullable Fingerprint> content) {
    Optional<Status> status = statusOf(batch);
    Fingerprint sent = status.isEmpty() ? null : content.get();
    if (sent != null && !sent.equals(status.get().fingerprint())) {
      throw new ProblemException(
          ProblemCode.ID_REUSED,
          "Batch id " + batch.id() + " was already used for other content. Use a new id.");
    }
    return status;
  }
}
