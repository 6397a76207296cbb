package dev.stagebatch.internal.protocol;

import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.query.LookupRequest;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.resource.ResourceDetails;
import dev.stagebatch.internal.resource.TypeCounts;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * One named store: the waist between client and server. The engine implements it with the rules,
 * and refuses by throwing {@link ProblemException}. The HTTP client implements it with retries, and
 * throws the public exceptions. A batch that is rejected or discarded is an {@link Status}, not an
 * exception. Every method is safe to repeat with the same arguments.
 */
public interface Store {
  /**
   * Applies the batch now, or gives the status recorded under its id. Results come with it, unless
   * the id was first used for staging. In that case it may also be unfinished.
   */
  Status commit(String batchId, Batch batch);

  /** Gives the status that a commit under a fresh id would have, and records nothing. */
  Status dryRun(Batch batch);

  /** Stages a part, at most once per part id. */
  Status append(String batchId, String partId, Batch part);

  /** Does, on any thread, what an {@link #append} needs no store for, and returns the rest. */
  default Runnable prepareAppend(String batchId, String partId, Batch part) {
    return () -> append(batchId, partId, part);
  }

  /** Marks a staged batch ready. If a fingerprint is given, the batch must match it. */
  Status submit(String batchId, @Nullable Fingerprint expected);

  /**
   * Starts a dry run of what is staged so far. The run is followed like a submitted batch, under
   * the throwaway {@code runId}.
   */
  Status dryRunStaged(String batchId, String runId);

  /** Gives what is known about the id, after waiting at most {@code wait} for it to finish. */
  Optional<Status> status(String batchId, Duration wait);

  /** Gives some results of a completed batch from that index on; none only past the end. */
  List<OperationResult> results(String batchId, long from);

  /** Makes sure that the batch is finished, discarding it if it was not. */
  Status discard(String batchId);

  /** Returns what tells this store from all others, also of its name. The first call makes it. */
  ReadGuard.OnStore identity();

  /** Reads resources by key, from one snapshot. */
  ReadResponse read(LookupRequest lookup);

  /** Reads one page of a range, or counts it, from one snapshot. */
  ReadResponse query(QueryRequest scan);

  /** Lists the indexes and unique keys, by type. */
  List<IndexStatus> indexes();

  /** Removes the indexes and unique keys of that name, and lists those that there were. */
  List<IndexStatus> dropIndexes(String name);

  /**
   * Lists the first stores after a name, on this one's server, that hold something which the caller
   * may read.
   */
  List<String> stores(String after);

  /** Counts the resources of the first types after a name. */
  TypeCounts types(String after);

  ResourceDetails describe(ResourceKey key);

  /** Lists the first batches after an id that are staged or submitted. */
  List<Status> unfinished(String after);

  /** Has the store erased, once per id. The drop is followed like a submitted batch. */
  Status drop(String dropId);

  /** Lists the first commits after a version. */
  CommitPage commits(long after);

  /**
   * Lists the first commits that a follower has to handle, after waiting at most {@code wait} for
   * one. A new follower is placed at the store's version.
   */
  CommitPage poll(String follower, Duration wait);

  /** Reads one page of the changes of some commits. */
  ChangePage changes(ChangesRequest scan);

  /** Reads one page of the changes of one resource. */
  ChangePage trail(ResourceHistoryRequest trail);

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

  /** Reports the calls from now on to the observer, if they go over a network. */
  default void observeWith(CallObserver observer) {}
}
