package dev.stagebatch.store.engine;

import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.wire.Code;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Refusal;
import dev.stagebatch.internal.wire.Verdict;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.format.OutcomeFormat;
import dev.stagebatch.store.storage.Snapshot;
import java.util.List;
import java.util.Optional;

/** Finds a completed batch's results: in its record if it came whole, or in pages if staged. */
final class ResultPages {
  private static final int PAGE = 2000;

  private ResultPages() {}

  static List<OperationResult> from(Snapshot snapshot, Outcome outcome, long index) {
    if (!(outcome.verdict() instanceof Verdict.Applied applied)) {
      throw new Refusal(
          Code.WRONG_STATE,
          "Batch " + outcome.batchId() + " is " + outcome.state() + ", so it has no results.");
    } else if (index < 0) {
      throw new IllegalArgumentException("Results are counted from 0, not from " + index + ".");
    } else if (index >= outcome.tally().count()) {
      return List.of();
    }
    return Optional.ofNullable(applied.results())
        .map(all -> slice(all, index))
        .or(
            () ->
                snapshot
                    .resultPage(outcome.batchId(), index)
                    .map(
                        page ->
                            slice(
                                OutcomeFormat.readResults(new BytesIn(page.content())),
                                index - page.firstIndex())))
        .filter(results -> !results.isEmpty())
        .orElseThrow(
            () ->
                new Refusal(
                    Code.ID_EXPIRED,
                    "The results of batch " + outcome.batchId() + " have expired."));
  }

  private static List<OperationResult> slice(List<OperationResult> results, long from) {
    return results.stream().skip(from).limit(PAGE).toList();
  }
}
