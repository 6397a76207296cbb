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
 * Sends one batch in bounded memory, staging its parts as they fill. An import cannot know its size
 * beforehand, so a batch that fills none goes in one request. Add all operations, then all guards,
 * then finish.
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

  /** What an earlier upload left under this id. Those operations are compared, not sent. */
  private Fingerprint earlier = Fingerprint.EMPTY;

  /** The id is past NEW, so only the final fingerprint is left to compare. */
  private boolean sealed;

  private @Nullable Runnable unsent;

  /** A part that is ready to be sent, if it needs to be, and the fingerprint of all through it. */
  private record Prepared(@Nullable Runnable append, Fingerprint through) {}

  private BatchUploader(
      Store store, RequestSizeLimit requestSize, @Nullable String batchId, boolean dryRun) {
    this.store = store;
    this.requestSize = requestSize;
    this.batchId = batchId == null ? BatchIds.generate() : Limits.checkId("batch id", batchId);
    this.resumable = batchId != null;
    this.dryRun = dryRun;
  }

  /** Starts a batch. Under the caller's own id it resumes where an earlier upload stopped. */
  public static BatchUploader commit(
      Store store, RequestSizeLimit requestSize, @Nullable String batchId) {
    return new BatchUploader(store, requestSize, batchId, false);
  }

  /** Starts a dry run. */
  public static BatchUploader dryRun(Store store, RequestSizeLimit requestSize) {
    return new BatchUploader(store, requestSize, null, true);
  }

  public String batchId() {
    return batchId;
  }

  /** Returns how many operations an earlier upload had staged, once the first part is full. */
  public long resumedAt() {
    return earlier.count();
  }

  /** Sends a part as soon as it is full, since the source may stall or fail. */
  public void add(Op operation) {
    hold(operation);
    sendUnsent();
  }

  /** Sends a batch that is all in memory. Each part travels while the next is being encoded. */
  public Status send(Batch batch) {
    batch.operations().forEach(this::hold);
    for (ReadGuard guard : batch.guards()) {
      makeRoom(guard.size());
      guards.add(guard);
    }
    return finish();
  }

  /** Sends the rest, and returns the finished status, however long a live store takes. */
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
      return new StagedBatchHandle(store, batchId).dryRunToItsEnd();
    } finally {
      abandon();
    }
  }

  /**
   * Frees what was staged, unless a later upload could resume it. Call it in place of finishing.
   */
  public void abandon() {
    if (staging && !resumable) {
      try {
        store.batches().discard(batchId);
      } catch (StoreException | IllegalStateException e) {
        LOG.debug("Batch {} is left for the store to discard when it has been idle.", batchId, e);
      }
    }
  }

  private void hold(Op operation) {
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
    // Named by position, so that two processes with the same batch append each part once.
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
      // Whatever became of the lost part, a batch that is never submitted is never applied.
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
