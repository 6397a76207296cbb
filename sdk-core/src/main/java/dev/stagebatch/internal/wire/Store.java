package dev.stagebatch.internal.wire;

import dev.stagebatch.OperationResult;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * One named store: the waist between client and server. The engine implements it with the rules,
 * and refuses by throwing {@link Refusal}. The HTTP client implements it with retries, and throws
 * the public exceptions. A batch that is rejected or discarded is an {@link Outcome}, not an
 * exception. Every method is safe to repeat with the same arguments.
 */
public interface Store {
  /**
   * Applies the batch now, or gives the outcome recorded under its id. Results come with it, unless
   * the id was first used for staging. In that case it may also be unfinished.
   */
  Outcome commit(String batchId, Batch batch);

  /** Gives the outcome that a commit under a fresh id would have, and records nothing. */
  Outcome dryRun(Batch batch);

  /** Stages a part, at most once per part id. */
  Outcome append(String batchId, String partId, Batch part);

  /** Marks a staged batch ready. If a tally is given, the batch must match it. */
  Outcome submit(String batchId, @Nullable Tally expected);

  /**
   * Starts a dry run of what is staged so far. The run is followed like a submitted batch, under
   * the throwaway {@code runId}.
   */
  Outcome rehearse(String batchId, String runId);

  /** Gives what is known about the id, after waiting at most {@code wait} for it to finish. */
  Optional<Outcome> status(String batchId, Duration wait);

  /** Gives some results of a completed batch from that index on; none only past the end. */
  List<OperationResult> results(String batchId, long from);

  /** Makes sure that the batch is finished, discarding it if it was not. */
  Outcome discard(String batchId);

  /** Reads resources by key, from one snapshot. */
  Reading read(Lookup lookup);

  /** Reads one page of a range, from one snapshot. */
  Reading query(Scan scan);

  /**
   * Writes one snapshot as JSON Lines, by type and id, or throws.
   *
   * @param target is told the number of lines, once, and returns where to write; that stream is
   *     left open
   */
  void export(LongFunction<OutputStream> target);

  /** Returns this store with a timeout of at most that long, if it has one at all. */
  default Store within(Duration timeout) {
    return this;
  }
}
