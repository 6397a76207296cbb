package dev.stagebatch.internal.protocol;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.RequestFailure.Category;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.event.Level;

/**
 * Retries one call, and chooses the exception if the call fails. Once a write has gone unanswered,
 * a copy of that request may still reach the store. From then on, only the outcome recorded for the
 * batch id is conclusive, and any other failure throws {@link OutcomeUnknownException}.
 *
 * <p>A subclass reaches the store, over HTTP or in this process. Its {@code toString} names the
 * call in messages.
 */
public abstract class RetryingCall<T> {
  /** One invalid 2xx reply may be an accident. Several mean that the server is not a store. */
  private static final int MAX_GARBLED_REPLIES = 3;

  protected final CallTimeBudget budget;
  private final @Nullable String changedBatchId;
  private final Logger log;
  private int attempts;
  private int garbled;
  private @Nullable RequestFailure firstUnanswered;

  /**
   * Creates a call that has not been attempted yet.
   *
   * @param changedBatchId the id of the batch that the call may change, or null if losing the reply
   *     is harmless
   * @param log receives a line for each retry
   */
  protected RetryingCall(CallTimeBudget budget, @Nullable String changedBatchId, Logger log) {
    this.budget = budget;
    this.changedBatchId = changedBatchId;
    this.log = log;
  }

  public final T execute() {
    while (true) {
      attempts++;
      budget.startAttempt();
      try {
        return attempt();
      } catch (RequestFailure failure) {
        pauseOrGiveUp(failure);
      }
    }
  }

  /** Makes the request once. */
  protected abstract T attempt() throws RequestFailure;

  /** Sleeps for at most the given time. An interrupt ends the sleep, and its flag stays set. */
  protected abstract void pause(Duration pause);

  protected abstract boolean isClientClosed();

  private void pauseOrGiveUp(RequestFailure failure) {
    if (failure.category().mayHaveBeenProcessed()) {
      noteUnanswered(failure);
    }
    if (!failure.category().isRetryable()
        || (failure.category() == Category.GARBLED && ++garbled == MAX_GARBLED_REPLIES)) {
      throw finalException(failure, "failed");
    }
    giveUpIfStopped(failure);
    boolean knownNotApplied = changedBatchId != null && firstUnanswered == null;
    Duration pause =
        budget
            .pauseAfter(attempts, failure.retryAfter(), knownNotApplied)
            .orElseThrow(
                () ->
                    finalException(
                        failure, "ran out of time after " + SafeText.count(attempts, "attempt")));
    log.atLevel(attempts == 1 ? Level.INFO : Level.DEBUG)
        .log("Retrying {} in {} ms. {}", this, pause.toMillis(), failure.reason());
    pause(pause);
    giveUpIfStopped(failure);
  }

  /** Records that the store may have processed a request whose reply did not come. */
  protected final void noteUnanswered(RequestFailure failure) {
    if (firstUnanswered == null) {
      firstUnanswered = failure;
    }
  }

  private void giveUpIfStopped(RequestFailure last) {
    if (Thread.currentThread().isInterrupted()) {
      throw finalException(last, "was interrupted");
    } else if (isClientClosed()) {
      throw finalException(last, "was cut short because the client was closed");
    }
  }

  private RuntimeException finalException(RequestFailure last, String how) {
    String message = this + " " + how + ". " + last.reason();
    if (changedBatchId != null
        && firstUnanswered != null
        && last.category() != Category.ID_REUSED) {
      String earlier =
          firstUnanswered.reason().equals(last.reason())
              ? ""
              : " Before that: " + firstUnanswered.reason();
      // If the last failure has no cause, or just an HTTP status, use the unanswered one's cause.
      boolean lastCauseExplains =
          last.getCause() != null && !(last.getCause() instanceof HttpStatusException);
      Throwable cause = lastCauseExplains ? last.getCause() : firstUnanswered.getCause();
      return new OutcomeUnknownException(changedBatchId, message + earlier, cause);
    }
    return switch (last.category()) {
      case BUSY, LOST, UNAVAILABLE -> new StoreUnavailableException(message, last.getCause());
      case GARBLED, BROKEN, REFUSED -> new StoreException(message, last.getCause());
      case ID_REUSED, WRONG_STATE -> new BatchStateException(message);
      case ILLEGAL_ARGUMENT -> new IllegalArgumentException(message);
      case HISTORY_EXPIRED -> (HistoryExpiredException) requireNonNull(last.getCause());
      case DENIED -> new PermissionDeniedException(message);
    };
  }
}
