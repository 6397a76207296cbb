package dev.stagebatch.internal.protocol;

import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.query.ReadGuard;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The calls of a {@link Store} that apply batches and report what became of them.
 *
 * <p>A small batch takes one call, {@link #commit}. A large batch is staged: {@link #append} sends
 * each part, {@link #submit} completes the batch, and {@link #status} waits until the store has
 * applied it. A rejected or discarded batch is a {@link Status}, not an exception.
 */
public interface BatchService {
  /**
   * Applies the batch, or returns the status that is already recorded under its id. If the id was
   * first used for staging, the status lacks the operations' results and may be unfinished.
   */
  Status commit(String batchId, Batch batch);

  /** Returns the status that a commit under a fresh id would have, and records nothing. */
  Status dryRun(Batch batch);

  /** Stages one part of a batch. A part id that is sent again is staged only once. */
  Status append(String batchId, String partId, Batch part);

  /**
   * Does the local work of an {@link #append}, such as encoding, on the calling thread. The
   * returned task sends the part, and may run on another thread.
   */
  default Runnable prepareAppend(String batchId, String partId, Batch part) {
    return () -> append(batchId, partId, part);
  }

  /** Marks a staged batch as complete. If a fingerprint is given, the batch must match it. */
  Status submit(String batchId, @Nullable Fingerprint expected);

  /**
   * Starts a dry run of the parts staged so far. Poll {@link #status} with {@code runId}, a
   * throwaway id, for the outcome.
   */
  Status dryRunStaged(String batchId, String runId);

  /** Returns the batch's status, after waiting at most {@code wait} for the batch to finish. */
  Optional<Status> status(String batchId, Duration wait);

  /** Returns a page of a completed batch's results. The page is empty only past the last result. */
  List<OperationResult> results(String batchId, long from);

  /** Discards the batch unless it has finished, and returns its final status. */
  Status discard(String batchId);

  /**
   * Returns a precondition for a batch that holds only in this store, and not in another one of the
   * same name. The first call gives the store its random identity.
   */
  ReadGuard.OnStore identity();

  /** Draws the next number of a sequence. A repeated call draws another, which leaves a gap. */
  long nextNumber(String sequence);
}
