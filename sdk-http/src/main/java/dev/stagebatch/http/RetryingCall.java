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
 * The attempts of one call, and its honest end. Once an attempt to change a batch has gone
 * unanswered, a copy may still be on its way, so only that id's recorded outcome is an answer.
 */
final class RetryingCall<T> {
  private static final Logger LOG = LoggerFactory.getLogger(RetryingCall.class);

  /** One such reply may be an accident. Several come from a wrong server, which will not mend. */
  private static final int MOST_GARBLED = 3;

  private final StoreCall<T> call;
  private final Headers headers;
  private final StoreEndpoint endpoint;
  private final HttpTransport transport;
  private final RetryBudget budget;
  private int attempts;
  private int garbled;
  private @Nullable RequestFailure firstUnanswered;

  RetryingCall(
      StoreCall<T> call,
      Map<String, String> headers,
      StoreEndpoint endpoint,
      HttpTransport transport,
      Duration timeout) {
    this.call = call;
    this.headers = TraceHeaders.sendable(headers);
    this.endpoint = endpoint;
    this.transport = transport;
    this.budget = new RetryBudget(timeout, call.longPoll(), call.streamed());
  }

  T untilAnswered() {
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
    Authorization authorization = endpoint.authorization();
    Request.Builder request =
        authorization
            .addTo(new Request.Builder().headers(headers))
            .url(call.url())
            .method(call.method(), call.body())
            .header(HttpNames.QUEUE_TIMEOUT_HEADER, Long.toString(budget.patienceMillis()));
    if (call.body() == null) {
      // A cached status would be a stale one.
      request.header("Cache-Control", "no-store, no-cache");
    }
    RequestTracker tracker = new RequestTracker(budget.deadline(), budget.silence());
    try {
      return transport.send(tracker, request, call);
    } catch (RequestFailure failure) {
      if (tracker.wasRepeated()) {
        noteUnanswered(
            new RequestFailure(Category.LOST, "An interceptor sent the request more than once."));
      }
      throw authorization.hideIn(tracker.hideCredentialsIn(failure));
    }
  }

  private void pauseOrGiveUp(RequestFailure failure) {
    if (failure.category().mayHaveBeenProcessed()) {
      noteUnanswered(failure);
    }
    if (!failure.category().mayPass()
        || (failure.category() == Category.GARBLED && ++garbled == MOST_GARBLED)) {
      throw end(failure, "failed");
    }
    giveUpIfStopped(failure);
    boolean certain = call.changes() != null && firstUnanswered == null;
    Duration pause =
        budget
            .pauseAfter(attempts, failure.retryAfter(), certain)
            .orElseThrow(
                () -> end(failure, "ran out of time after " + SafeText.count(attempts, "attempt")));
    LOG.atLevel(attempts == 1 ? Level.INFO : Level.DEBUG)
        .log("Retrying {} in {} ms. {}", call, pause.toMillis(), failure.why());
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
      throw end(last, "was interrupted");
    } else if (transport.isClosed()) {
      throw end(last, "was cut short because the client was closed");
    }
  }

  private RuntimeException end(RequestFailure last, String how) {
    String story = call + " " + how + ". " + last.why();
    String batchId = call.changes();
    if (batchId != null && firstUnanswered != null && last.category() != Category.ID_REUSED) {
      String earlier =
          firstUnanswered.why().equals(last.why()) ? "" : " Before that: " + firstUnanswered.why();
      // A later refusal is not why the outcome is unknown.
      boolean explains =
          last.getCause() != null && !(last.getCause() instanceof HttpStatusException);
      Throwable cause = explains ? last.getCause() : firstUnanswered.getCause();
      return new OutcomeUnknownException(batchId, story + earlier, cause);
    }
    return switch (last.category()) {
      case BUSY, LOST, UNAVAILABLE -> new StoreUnavailableException(story, last.getCause());
      case GARBLED, BROKEN, REFUSED -> new StoreException(story, last.getCause());
      case ID_REUSED, WRONG_STATE -> new BatchStateException(story);
      case FUTURE_VERSION -> new IllegalArgumentException(story);
      case HISTORY_EXPIRED -> (HistoryExpiredException) requireNonNull(last.getCause());
      case DENIED -> new PermissionDeniedException(story);
    };
  }
}
