package dev.stagebatch.http;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.http.RequestFailure.Category;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.HttpStatusException;
import java.time.Duration;
import java.util.Map;
import okhttp3.Headers;
import okhttp3.Request;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * Retries one call, and chooses the exception if the call fails. Once a write has gone unanswered,
 * a copy of that request may still reach the store. From then on, only the outcome recorded for the
 * batch id is conclusive, and any other failure throws {@link OutcomeUnknownException}.
 */
final class RetryingCall<T> {
  private static final Logger LOG = LoggerFactory.getLogger(RetryingCall.class);

  /** One invalid 2xx reply may be an accident. Several mean that the server is not a store. */
  private static final int MAX_GARBLED_REPLIES = 3;

  private final StoreCallSpec<T> call;
  private final Headers headers;
  private final StoreEndpoint endpoint;
  private final HttpTransport transport;
  private final CallTimeBudget budget;
  private int attempts;
  private int garbled;
  private @Nullable RequestFailure firstUnanswered;

  RetryingCall(
      StoreCallSpec<T> call,
      Map<String, String> headers,
      StoreEndpoint endpoint,
      HttpTransport transport,
      Duration timeout) {
    this.call = call;
    this.headers = TraceHeaderSanitizer.sendable(headers);
    this.endpoint = endpoint;
    this.transport = transport;
    this.budget = new CallTimeBudget(timeout, call.longPoll(), call.streamed());
  }

  T execute() {
    while (true) {
      try {
        return attempt();
      } catch (RequestFailure failure) {
        pauseOrGiveUp(failure);
      }
    }
  }

  private T attempt() throws RequestFailure {
    attempts++;
    budget.startAttempt();
    RequestCredentials authorization = endpoint.authorization();
    Request.Builder request =
        authorization
            .addTo(new Request.Builder().headers(headers))
            .url(call.url())
            .method(call.method(), call.body())
            .header(HttpNames.QUEUE_TIMEOUT_HEADER, Long.toString(budget.queueTimeoutMillis()));
    if (call.body() == null) {
      // A GET must bypass caches, which could return an outdated batch status.
      request.header("Cache-Control", "no-store, no-cache");
    }
    HttpRequestAttempt httpAttempt =
        new HttpRequestAttempt(budget.deadline(), budget.idleTimeout());
    try {
      return transport.send(httpAttempt, request, call);
    } catch (RequestFailure failure) {
      if (httpAttempt.wasResent()) {
        noteUnanswered(
            new RequestFailure(Category.LOST, "An interceptor sent the request more than once."));
      }
      throw authorization.hideIn(httpAttempt.hideCredentialsIn(failure));
    }
  }

  private void pauseOrGiveUp(RequestFailure failure) {
    if (failure.category().mayHaveBeenProcessed()) {
      noteUnanswered(failure);
    }
    if (!failure.category().isRetryable()
        || (failure.category() == Category.GARBLED && ++garbled == MAX_GARBLED_REPLIES)) {
      throw finalException(failure, "failed");
    }
    giveUpIfStopped(failure);
    boolean knownNotApplied = call.changedBatchId() != null && firstUnanswered == null;
    Duration pause =
        budget
            .pauseAfter(attempts, failure.retryAfter(), knownNotApplied)
            .orElseThrow(
                () ->
                    finalException(
                        failure, "ran out of time after " + SafeText.count(attempts, "attempt")));
    LOG.atLevel(attempts == 1 ? Level.INFO : Level.DEBUG)
        .log("Retrying {} in {} ms. {}", call, pause.toMillis(), failure.reason());
    transport.pause(pause);
    giveUpIfStopped(failure);
  }

  private void noteUnanswered(RequestFailure failure) {
    if (firstUnanswered == null) {
      firstUnanswered = failure;
    }
  }

  private void giveUpIfStopped(RequestFailure last) {
    if (Thread.currentThread().isInterrupted()) {
      throw finalException(last, "was interrupted");
    } else if (transport.isClosed()) {
      throw finalException(last, "was cut short because the client was closed");
    }
  }

  private RuntimeException finalException(RequestFailure last, String how) {
    String message = call + " " + how + ". " + last.reason();
    String batchId = call.changedBatchId();
    if (batchId != null && firstUnanswered != null && last.category() != Category.ID_REUSED) {
      String earlier =
          firstUnanswered.reason().equals(last.reason())
              ? ""
              : " Before that: " + firstUnanswered.reason();
      // If the last failure has no cause, or just an HTTP status, use the unanswered one's cause.
      boolean lastCauseExplains =
          last.getCause() != null && !(last.getCause() instanceof HttpStatusException);
      Throwable cause = lastCauseExplains ? last.getCause() : firstUnanswered.getCause();
      return new OutcomeUnknownException(batchId, message + earlier, cause);
    }
    return switch (last.category()) {
      case BUSY, LOST, UNAVAILABLE -> new StoreUnavailableException(message, last.getCause());
      case GARBLED, BROKEN, REFUSED -> new StoreException(message, last.getCause());
      case ID_REUSED, WRONG_STATE -> new BatchStateException(message);
      case FUTURE_VERSION -> new IllegalArgumentException(message);
      case HISTORY_EXPIRED -> (HistoryExpiredException) requireNonNull(last.getCause());
      case DENIED -> new PermissionDeniedException(message);
    };
  }
}
