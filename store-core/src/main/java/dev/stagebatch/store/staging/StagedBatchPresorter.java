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
 * Sorts one staged batch while its parts are still arriving, so that its promotion can start from
 * there. It is only a head start: a batch of which it has missed a part is sorted again.
 */
public final class StagedBatchPresorter implements AutoCloseable {
  private static final Duration IDLE = Duration.ofSeconds(10);

  private final Thresholds thresholds;
  private @Nullable Arriving arriving;

  private static final class Arriving {
    final String store;
    final SortedBatch sorted;
    Status status;
    int parts;
    Deadline idle = Deadline.after(IDLE);
    BackgroundTask<?> sorting = BackgroundTask.NONE;

    Arriving(String store, Status status, SortedBatch sorted) {
      this.store = store;
      this.status = status;
      this.sorted = sorted;
    }

    boolean isOf(String store, String batchId) {
      return this.store.equals(store) && status.batchId().equals(batchId);
    }

    /** Waits for the last part, and tells whether all were taken in. */
    boolean isSound() {
      return sorting.succeeds();
    }
  }

  public StagedBatchPresorter(Thresholds thresholds) {
    this.thresholds = thresholds;
  }

  /**
   * Takes a part that has been stored, with the record after it. At most one waits to be sorted.
   */
  public synchronized void add(String store, BatchRecord record, Batch part) {
    // A batch that starts with few operations would gain little, and keep a large one out.
    if (arriving == null
        && record.parts() == 1
        && thresholds.isReached(Threshold.PRESORT_OPERATIONS, part.operations().size())) {
      arriving = new Arriving(store, record.status(), new SortedBatch(thresholds));
    }
    Arriving own = arriving;
    if (own == null || !own.isOf(store, record.id())) {
      return;
    } else if (record.parts() != own.parts + 1 || !own.isSound()) {
      forget();
      return;
    }
    own.parts++;
    own.status = record.status();
    own.idle = Deadline.after(IDLE);
    own.sorting = BackgroundTask.run("stagebatch-presort", () -> own.sorted.add(part));
  }

  /** Returns the whole batch, sorted. The caller closes it. */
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
          rows.reservation().close(); // only decoding needed it, and the plan may take minutes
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

  /** Hands over the batch, if it has all of its parts. */
  private synchronized Optional<SortedBatch> take(String store, BatchRecord record) {
    Arriving own = arriving;
    if (own == null || !own.isOf(store, record.id())) {
      return Optional.empty();
    } else if (own.parts != record.parts()
        || !own.status.fingerprint().equals(record.status().fingerprint())
        || !own.isSound()) {
      forget();
      return Optional.empty();
    }
    arriving = null;
    return Optional.of(own.sorted);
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
    Arriving own = arriving;
    arriving = null;
    if (own != null) {
      own.isSound();
      own.sorted.close();
    }
  }
}
