package dev.stagebatch.store.ledger;

import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.format.StatusFormat;
import dev.stagebatch.store.layout.RowReader;
import java.util.List;
import java.util.Optional;

/** Reads an applied batch's results from its record or, for a staged batch, from result pages. */
public final class BatchResultReader {

  private BatchResultReader() {}

  public static List<OperationResult> from(RowReader rows, Status status, long index) {
    if (!(status.outcome() instanceof Outcome.Applied applied)) {
      throw new ProblemException(
          ProblemCode.WRONG_STATE,
          "Batch " + status.batchId() + " is " + status.state() + ", so it has no results.");
    } else if (index < 0) {
      throw new IllegalArgumentException("Results are counted from 0, not from " + index + ".");
    } else if (index >= status.fingerprint().count()) {
      return List.of();
    }
    return Optional.ofNullable(applied.results())
        .map(all -> slice(rows, all, index))
        .or(
            () ->
                rows.batches()
                    .resultPage(status.batchId(), index)
                    .map(
                        page ->
                            slice(
                                rows,
                                StatusFormat.readResults(new BytesIn(page.content())),
                                index - page.firstIndex())))
        .filter(results -> !results.isEmpty())
        .orElseThrow(
            () ->
                new ProblemException(
                    ProblemCode.ID_EXPIRED,
                    "The results of batch " + status.batchId() + " have expired."));
  }

  private static List<OperationResult> slice(
      RowReader rows, List<OperationResult> results, long from) {
    int size = rows.thresholds().cap(Threshold.PAGE_RESULTS, Math.max(0, results.size() - from));
    return results.stream().skip(from).limit(size).toList();
  }
}
