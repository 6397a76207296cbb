package dev.stagebatch.testkit;

import dev.stagebatch.internal.wire.Code;
import dev.stagebatch.internal.wire.Contended;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Refusal;
import dev.stagebatch.internal.wire.Store;
import dev.stagebatch.internal.wire.Tally;
import dev.stagebatch.internal.wire.Verdict;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The conflicts that a test asked for. The engine discards such a batch, so that it can never be
 * applied, and from then on its id reads as having failed on a guard.
 */
final class Conflicts {
  private static final Verdict VERDICT =
      new Verdict.Conflicted(List.of(new Contended("MockStore", "Fault.CONFLICT")));

  private final Map<BatchName, Outcome> outcomes = new ConcurrentHashMap<>();

  void strike(BatchName batch, Tally content, Store store) {
    outcomes.put(batch, Outcome.finished(batch.id(), content, VERDICT));
    store.discard(batch.id());
  }

  Optional<Outcome> of(BatchName batch) {
    return Optional.ofNullable(outcomes.get(batch));
  }

  /** Returns the outcome to a request with the same content, and refuses any other. */
  Optional<Outcome> repeat(BatchName batch, Supplier<? extends @Nullable Tally> content) {
    Optional<Outcome> outcome = of(batch);
    Tally sent = outcome.isEmpty() ? null : content.get();
    if (sent != null && !sent.equals(outcome.get().tally())) {
      throw new Refusal(
          Code.ID_REUSED,
          "Batch id " + batch.id() + " was already used for other content. Use a new id.");
    }
    return outcome;
  }
}
