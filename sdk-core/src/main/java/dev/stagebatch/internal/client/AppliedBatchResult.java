package dev.stagebatch.internal.client;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.PagedStreams;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The result of an applied batch. */
public final class AppliedBatchResult implements BatchExecutionResult {
  private static final Logger LOG = LoggerFactory.getLogger(AppliedBatchResult.class);

  private final String batchId;
  private final Outcome.Applied applied;
  private final Supplier<Stream<OperationResult>> results;

  private AppliedBatchResult(
      String batchId, Outcome.Applied applied, Supplier<Stream<OperationResult>> results) {
    this.batchId = batchId;
    this.applied = applied;
    this.results = results;
  }

  /** Returns a result with its pages fetched up front, or throws if the batch was not applied. */
  public static AppliedBatchResult eager(
      Store store, String batchId, Status status, List<Op> operations) {
    AppliedBatchResult lazy = lazy(store, batchId, status);
    if (lazy.applied.results() != null) {
      return lazy;
    }
    try {
      List<OperationResult> all = new ArrayList<>(operations.size());
      // Reusing the request's key objects saves memory when there are millions of results.
      lazy.results()
          .forEach(
              each ->
                  all.add(
                      new OperationResult(
                          operations.get(all.size()).key(), each.effect(), each.version())));
      return new AppliedBatchResult(batchId, lazy.applied, all::stream);
    } catch (StoreException | IllegalStateException e) {
      // The batch is applied, so the caller must not be told that it failed.
      LOG.warn(
          "The results of batch {} will be fetched when they are read: {}",
          batchId,
          e.getMessage());
      return lazy;
    }
  }

  /** Returns a result that fetches pages on demand, or throws if the batch was not applied. */
  public static AppliedBatchResult lazy(Store store, String batchId, Status status) {
    Outcome.Applied applied =
        new Status(batchId, status.state(), status.fingerprint(), status.outcome()).applied();
    List<OperationResult> inline = applied.results();
    return new AppliedBatchResult(
        batchId, applied, inline != null ? inline::stream : () -> fetch(store, status));
  }

  @Override
  public String batchId() {
    return batchId;
  }

  @Override
  public long version() {
    return applied.version();
  }

  @Override
  public long count(Effect effect) {
    return applied.counts().getOrDefault(requireNonNull(effect, "effect"), 0L);
  }

  @Override
  public Stream<OperationResult> results() {
    return results.get();
  }

  @Override
  public String toString() {
    return "BatchExecutionResult["
        + batchId
        + ", version "
        + version()
        + ", "
        + applied.counts()
        + "]";
  }

  private static Stream<OperationResult> fetch(Store store, Status status) {
    AtomicLong fetched = new AtomicLong();
    return PagedStreams.stream(
        () -> {
          if (fetched.get() >= status.fingerprint().count()) {
            return Optional.empty();
          }
          List<OperationResult> page = store.batches().results(status.batchId(), fetched.get());
          if (page.isEmpty()) {
            throw new StoreException(
                "The results of batch " + status.batchId() + " end early, at " + fetched + ".");
          }
          fetched.addAndGet(page.size());
          return Optional.of(page);
        });
  }
}
