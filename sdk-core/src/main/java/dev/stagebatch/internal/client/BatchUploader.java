package dev.stagebatch.internal.client;

import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.BackgroundTask;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.BatchPoller;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ReadGuard;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends one batch in bounded memory, staging each part as it fills. An import does not know its
 * size in advance, so a batch that never fills a part is sent as a single commit request. Callers
 * add all operations, then all guards, and then finish.
 */
public final class BatchUploader {
  private static final Logger LOG = LoggerFactory.getLogger(BatchUploader.class);

  private final Store store;
  private final RequestSizeLimit requestSize;
  private final String batchId;
  private final boolean resumable;
  private final boolean dryRun;

  private List<Op> operations = new ArrayList<>();
  private List<ReadGuard> guards = new ArrayList<>();
  private long bytes;

  private boolean staging;
  private Fingerprint sent = Fingerprint.EMPTY;
  private long entriesSent;

  /** The fingerprint of what an earlier upload staged, which is compared instead of resent. */
  private Fingerprint earlier = Fingerprint.EMPTY;

  /** Whether the batch is already submitted, so that only its fingerprint is left to compare. */
  private boolean sealed;

  private @Nullable Runnable unsent;

  /** The task that sends a part, or null to skip it, and the fingerprint up to the part's end. */
  private record Prepared(@Nullable Runnable append, Fingerprint through) {}

  private BatchUploader(
      Store store, RequestSizeLimit requestSize, @Nullable String batchId, boolean dryRun) {
    this.store = store;
    this.requestSize = requestSize;
    this.batchId = batchId == null ? BatchIds.generate() : Limits.checkId("batch id", batchId);
    this.resumable = batchId != null;
    this.dryRun = dryRun;
  }

  /** Starts an upload. Given a batch id, it resumes where an earlier upload of that id stopped. */
  public static BatchUploader commit(
      Store store, RequestSizeLimit requestSize, @Nullable String batchId) {
    return new BatchUploader(store, requestSize, batchId, false);
  }

  public static BatchUploader dryRun(Store store, RequestSizeLimit requestSize) {
    return new BatchUploader(store, requestSize, null, true);
  }

  public String batchId() {
    return batchId;
  }

  /** Returns how many operations an earlier upload staged, or 0 until the first part is full. */
  public long resumedAt() {
    return earlier.count();
  }

  /** Adds an operation. A full part is sent at once, since the caller's input may stall or fail. */
  public void add(Op operation) {
    buffer(operation);
    sendUnsent();
  }

  /** Sends a batch that is all in memory. Each part is sent while the next is being encoded. */
  public Status send(Batch batch) {
    batch.operations().forEach(this::buffer);
    for (ReadGuard guard : batch.guards()) {
      makeRoom(guard.size());
      guards.add(guard);
    }
    return finish();
  }

  /** Sends the rest, and waits for the final status for as long as the store keeps responding. */
  public Status finish() {
    if (!staging) {
      Batch whole = new Batch(operations, guards);
      return dryRun
          ? store.batches().dryRun(whole)
          : BatchPoller.await(store, store.batches().commit(batchId, whole));
    }
    stagePart();
    sendUnsent();
    if (!dryRun) {
      return BatchPoller.await(store, store.batches().submit(batchId, sent));
    }
    try {
      return new StagedBatchHandle(store, batchId).awaitDryRun();
    } finally {
      abandon();
    }
  }

  /** Cancels an unfinished upload, discarding its parts unless a later upload could resume them. */
  public void abandon() {
    if (staging && !resumable) {
      try {
        store.batches().discard(batchId);
      } catch (StoreException | IllegalStateException e) {
        LOG.debug("Batch {} is left for the store to discard when it has been idle.", batchId, e);
      }
    }
  }

  private void buffer(Op operation) {
    makeRoom(operation.size());
    operations.add(operation);
  }

  private void makeRoom(int size) {
    if (!requestSize.fits(operations.size() + guards.size() + 1, bytes + size)) {
      stagePart();
    }
    bytes += size;
  }

  private void stagePart() {
    if (!staging && resumable) {
      store.batches().status(batchId, Duration.ZERO).ifPresent(this::resumeFrom);
    }
    staging = true;
    Batch part = new Batch(operations.subList(skipStaged(), operations.size()), guards);
    int entries = part.operations().size() + guards.size();
    Fingerprint before = sent;
    boolean isWanted = !sealed && entries > 0;
    // The part id is its offset, so two processes that send the same batch append each part once.
    String partId = "at-" + entriesSent;
    BackgroundTask<Prepared> next =
        BackgroundTask.supply(
            "stagebatch-encode",
            () ->
                new Prepared(
                    isWanted ? store.batches().prepareAppend(batchId, partId, part) : null,
                    before.plus(part)));
    sendUnsent();
    unsent = next.join().append;
    sent = next.join().through;
    entriesSent += entries;
    operations = new ArrayList<>();
    guards = new ArrayList<>();
    bytes = 0;
  }

  private void resumeFrom(Status known) {
    if (known.state() == BatchState.DISCARDED) {
      throw known.failure();
    }
    sealed = known.state() != BatchState.NEW;
    earlier = sealed ? Fingerprint.EMPTY : known.fingerprint();
  }

  private int skipStaged() {
    int skipped = 0;
    while (skipped < operations.size() && sent.count() < earlier.count()) {
      sent = sent.plus(operations.get(skipped++));
      if (sent.count() == earlier.count() && !sent.equals(earlier)) {
        throw new BatchStateException(
            "Batch id "
                + batchId
                + " was already used for other content: its first "
                + SafeText.count(earlier.count(), "operation")
                + " differ. Use a new id.");
      }
    }
    entriesSent += skipped;
    return skipped;
  }

  private void sendUnsent() {
    Runnable append = unsent;
    unsent = null;
    if (append != null && !sealed) {
      send(append);
    }
  }

  private void send(Runnable append) {
    try {
      append.run();
    } catch (OutcomeUnknownException e) {
      // Even if the part arrived, the batch was never submitted, so it cannot have been applied.
      String why = e.getCause() == null ? "" : " " + e.getCause().getMessage();
      throw new StoreUnavailableException(
          "The store stopped answering before batch "
              + batchId
              + " was submitted, so it was not applied."
              + why,
          e.getCause());
    } catch (BatchStateException e) {
      store
          .batches()
          .status(batchId, Duration.ZERO)
          .filter(now -> now.state() != BatchState.NEW)
          .ifPresent(this::resumeFrom);
      if (!sealed) {
        throw e;
      }
    } catch (StoreUnavailableException e) {
      throw e;
    } catch (StoreException refused) {
      abandon();
      throw refused;
    }
  }
}
