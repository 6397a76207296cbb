package dev.stagebatch.internal.staging;

import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.internal.wire.Batch;
import dev.stagebatch.internal.wire.BatchIds;
import dev.stagebatch.internal.wire.Guard;
import dev.stagebatch.internal.wire.Limits;
import dev.stagebatch.internal.wire.Op;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Store;
import dev.stagebatch.internal.wire.Tally;
import dev.stagebatch.internal.wire.Texts;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends one batch of any size in bounded memory. If it fits in one request, that is all it costs.
 * Otherwise its parts are staged as they fill. Add all operations, then all guards, then finish.
 */
public final class Upload {
  private static final Logger LOG = LoggerFactory.getLogger(Upload.class);

  private final Store store;
  private final PartSize partSize;
  private final String batchId;
  private final boolean resumable;
  private final boolean dryRun;

  private List<Op> operations = new ArrayList<>();
  private List<Guard> guards = new ArrayList<>();
  private long bytes;

  private boolean staging;
  private Tally sent = Tally.EMPTY;
  private long entriesSent;

  /** What an earlier upload left under this id. Those operations are compared, not sent. */
  private Tally earlier = Tally.EMPTY;

  /** The id is past NEW, so only the final tally is left to compare. */
  private boolean sealed;

  private Upload(Store store, PartSize partSize, @Nullable String batchId, boolean dryRun) {
    this.store = store;
    this.partSize = partSize;
    this.batchId = batchId == null ? BatchIds.generate() : Limits.checkId("batch id", batchId);
    this.resumable = batchId != null;
    this.dryRun = dryRun;
  }

  /** Starts a batch. Under the caller's own id it resumes where an earlier upload stopped. */
  public static Upload commit(Store store, PartSize partSize, @Nullable String batchId) {
    return new Upload(store, partSize, batchId, false);
  }

  /** Starts a dry run. */
  public static Upload dryRun(Store store, PartSize partSize) {
    return new Upload(store, partSize, null, true);
  }

  public String batchId() {
    return batchId;
  }

  /** Returns how many operations an earlier upload had staged, once the first part is full. */
  public long resumedAt() {
    return earlier.count();
  }

  public void add(Op operation) {
    makeRoom(operation.size());
    operations.add(operation);
  }

  /** Sends a batch that is all in memory. */
  public Outcome send(Batch batch) {
    batch.operations().forEach(this::add);
    for (Guard guard : batch.guards()) {
      makeRoom(guard.size());
      guards.add(guard);
    }
    return finish();
  }

  /** Sends the rest, and returns the finished outcome, however long a live store takes. */
  public Outcome finish() {
    if (!staging) {
      Batch whole = new Batch(operations, guards);
      return dryRun ? store.dryRun(whole) : Outcomes.await(store, store.commit(batchId, whole));
    }
    stagePart();
    if (!dryRun) {
      return Outcomes.await(store, store.submit(batchId, sent));
    }
    try {
      return Outcomes.rehearse(store, batchId);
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
        store.discard(batchId);
      } catch (StoreException | IllegalStateException e) {
        LOG.debug("Batch {} is left for the store to discard when it has been idle.", batchId, e);
      }
    }
  }

  private void makeRoom(int size) {
    if (!partSize.fits(operations.size() + guards.size() + 1, bytes + size)) {
      stagePart();
    }
    bytes += size;
  }

  private void stagePart() {
    if (!staging && resumable) {
      store.status(batchId, Duration.ZERO).ifPresent(this::resumeFrom);
    }
    staging = true;
    Batch part = new Batch(operations.subList(skipStaged(), operations.size()), guards);
    int entries = part.operations().size() + guards.size();
    if (!sealed && entries > 0) {
      append(part);
    }
    sent = sent.plus(part);
    entriesSent += entries;
    operations = new ArrayList<>();
    guards = new ArrayList<>();
    bytes = 0;
  }

  private void resumeFrom(Outcome known) {
    if (known.state() == BatchState.DISCARDED) {
      throw Outcomes.failure(known);
    }
    sealed = known.state() != BatchState.NEW;
    earlier = sealed ? Tally.EMPTY : known.tally();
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
                + Texts.count(earlier.count(), "operation")
                + " differ. Use a new id.");
      }
    }
    entriesSent += skipped;
    return skipped;
  }

  private void append(Batch part) {
    try {
      // Named by position, so that two processes with the same batch append each part once.
      store.append(batchId, "at-" + entriesSent, part);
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
