package dev.stagebatch.store.engine;

import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.totals.Aggregator;
import dev.stagebatch.store.storage.DamagedStorageException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides what the client and the log learn about a request that has thrown. */
public final class FailureReporter {
  private static final Logger LOG = LoggerFactory.getLogger(FailureReporter.class);

  private FailureReporter() {}

  /** Returns the problem to tell the client, and logs failures that the client cannot fix. */
  public static Problem report(Throwable failure) {
    if (failure instanceof ProblemException problem) {
      if (problem.code().status() >= 500 && problem.code() != ProblemCode.UNAVAILABLE) {
        // Log no stack trace: every write may fail the same way, and the log's disk may be full.
        LOG.warn("{} Cause: {}", problem.getMessage(), String.valueOf(problem.getCause()));
      }
      return problem.problem();
    } else if (failure instanceof DamagedStorageException) {
      LOG.error("{} Cause: {}", failure.getMessage(), String.valueOf(failure.getCause()));
      String detail =
          "The database is damaged. "
              + failure.getMessage()
              + " This attempt has changed nothing, but an earlier attempt to write may have been applied.";
      return new Problem(ProblemCode.UNAVAILABLE, detail, null);
    } else if (failure instanceof IllegalArgumentException) {
      ProblemCode code =
          failure instanceof Aggregator.ResultTooLargeException
              ? ProblemCode.RESULT_TOO_LARGE
              : ProblemCode.INVALID_REQUEST;
      return new Problem(code, String.valueOf(failure.getMessage()), null);
    }
    LOG.error("A request failed unexpectedly.", failure);
    return new Problem(
        ProblemCode.INTERNAL_ERROR, "The server failed unexpectedly. See its log.", null);
  }
}
