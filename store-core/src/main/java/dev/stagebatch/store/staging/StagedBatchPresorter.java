package dev.stagebatch.store.staging;

import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.BackgroundTask;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.format.PartFormat;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.rules.SortedBatch;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Sorts one staged batch while its parts are still arriving, so that it can be applied sooner. If
 * this node misses a part, the batch is sorted again from its stored parts after the submit.
 */
public final class StagedBatchPresorter implements AutoCloseable {
  private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(10);

  private final Thresholds thresholds;
  private @Nullable ArrivingBatch arriving;

  private static final class ArrivingBatch {
    final String store;
    final SortedBatch sorted;
    Status status;
    int parts;
    Deadline idle = Deadline.after(IDLE_TIMEOUT);
    BackgroundTask<?> sorting = BackgroundTask.NONE;

    ArrivingBatch(String store, Status status, SortedBatch sorted) {
      this.store = store;
      this.status = status;
      this.sorted = sorted;
    }

    boolean isOf(String store, String batchId) {
      return this.store.equals(store) && status.batchId().equals(batchId);
    }

    /** Waits until the latest part is sorted, and returns whether sorting succeeded. */
    boolean awaitSorted() {
      return sorting.awaitSuccess();
    }
  }

  public StagedBatchPresorter(Thresholds thresholds) {
    this.thresholds = thresholds;
  }

  /**
   * Waits for the previous part to be sorted, and starts sorting this one in the background.
   *
   * @param record the batch's record after this part was stored
   */
  public synchronized void add(String store, BatchRecord record, Batch part) {
    // Only one batch is presorted at a time, so do not start on one whose first part is small.
    if (arriving == null
        && record.parts() == 1
        && thresholds.isReached(Threshold.PRESORT_OPERATIONS, part.operations().size())) {
      arriving = new ArrivingBatch(store, record.status(), new SortedBatch(thresholds));
    }
    ArrivingBatch batch = arriving;
    if (batch == null || !batch.isOf(store, record.id())) {
      return;
    } else if (record.parts() != batch.parts + 1 || !batch.awaitSorted()) {
      forget();
      return;
    }
    batch.parts++;
    batch.status = record.status();
    batch.idle = Deadline.after(IDLE_TIMEOUT);
    batch.sorting = BackgroundTask.run("stagebatch-presort", () -> batch.sorted.add(part));
  }

  /** Returns the whole batch in sorted form. The caller must close the result. */
  SortedBatch finish(RowReader rows, BatchRecord record, Runnable afterEachPart) {
    return take(rows.store(), record)
        .orElseGet(() -> fromStored(rows, record.id(), record.parts(), afterEachPart));
  }

  SortedBatch fromStored(RowReader rows, String batchId, int parts, Runnable afterEachPart) {
    SortedBatch sorted = new SortedBatch(thresholds);
    boolean hasHugeValue = false;
    try {
      for (int position = 0; position < parts; position++) {
        Batch part = load(rows, batchId, position);
        sorted.add(part);
        hasHugeValue |=
            part.operations().stream()
                .anyMatch(
                    op ->
                        op.content()
                            .filter(content -> rows.reservation().isHuge(content.size()))
                            .isPresent());
        if (!hasHugeValue) {
          rows.reservation().close(); // frees the huge-value permit, needed only to decode
        }
        afterEachPart.run();
      }
      return sorted;
    } catch (RuntimeException | Error e) {
      sorted.close();
      throw e;
    }
  }

  private static Batch load(RowReader rows, String batchId, int position) {
    byte[] part =
        rows.reservation()
            .fetch(
                () -> rows.batches().partContent(batchId, position).orElse(null), rows.snapshot());
    if (part == null) {
      throw new IllegalStateException("Part " + position + " of batch " + batchId + " is missing.");
    }
    return PartFormat.decode(part);
  }

  /** Hands over the presorted batch, or returns empty unless it has exactly the record's parts. */
  private synchronized Optional<SortedBatch> take(String store, BatchRecord record) {
    ArrivingBatch batch = arriving;
    if (batch == null || !batch.isOf(store, record.id())) {
      return Optional.empty();
    } else if (batch.parts != record.parts()
        || !batch.status.fingerprint().equals(record.status().fingerprint())
        || !batch.awaitSorted()) {
      forget();
      return Optional.empty();
    }
    arriving = null;
    return Optional.of(batch.sorted);
  }

  public synchronized void forgetIfIdle() {
    if (arriving != null && arriving.idle.hasPassed()) {
      forget();
    }
  }

  @Override
  public synchronized void close() {
    forget();
  }

  private void forget() {
    ArrivingBatch batch = arriving;
    arriving = null;
    if (batch != null) {
      batch.awaitSorted();
      batch.sorted.close();
    }
  }
}
