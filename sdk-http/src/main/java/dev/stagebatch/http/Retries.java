package dev.stagebatch.http;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.http.Setback.Kind;
import dev.stagebatch.internal.wire.Protocol;
import dev.stagebatch.internal.wire.RefusedReply;
import dev.stagebatch.internal.wire.Texts;
import java.time.Duration;
import okhttp3.Request;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * The attempts of one call, and its honest end. Once an attempt to change a batch has gone
 * unanswered, a copy may still be on its way, so only that id's recorded outcome is an answer.
 */
final class Retries<T> {
  private static final Logger LOG = LoggerFactory.getLogger(Retries.class);

  /** One such reply may be an accident. Several come from a wrong server, which will not mend. */
  private static final int MOST_GARBLED = 3;

  private final Question<T> question;
  private final Endpoint endpoint;
  private final Transport transport;
  private final Budget budget;
  private int attempts;
  private int garbled;
  private @Nullable Setback firstUnanswered;

  Retries(Question<T> question, Endpoint endpoint, Transport transport, Duration timeout) {
    this.question = question;
    this.endpoint = endpoint;
    this.transport = transport;
    this.budget = new Budget(timeout, question.longPoll(), question.streamed());
  }

  T untilAnswered() {
    while (true) {
      try {
        return attempt();
      } catch (Setback setback) {
        pauseOrGiveUp(setback);
      }
    }
  }

  private T attempt() throws Setback {
    attempts++;
    budget.startAttempt();
    Authorization authorization = endpoint.authorization();
    Request.Builder request =
        authorization
            .addTo(new Request.Builder())
            .url(question.url())
            .method(question.method(), question.body())
            .header(Protocol.PATIENCE_HEADER, Long.toString(budget.patienceMillis()));
    if (question.body() == null) {
      // A cached status would be a stale one.
      request.header("Cache-Control", "no-store, no-cache");
    }
    Flight flight = new Flight(budget.deadline(), budget.silence());
    try {
      return transport.send(flight, request, question);
    } catch (Setback setback) {
      if (flight.wasRepeated()) {
        noteUnanswered(new Setback(Kind.LOST, "An interceptor sent the request more than once."));
      }
      throw authorization.hideIn(flight.hideCredentialsIn(setback));
    }
  }

  private void pauseOrGiveUp(Setback setback) {
    if (setback.kind().mayHaveBeenProcessed()) {
      noteUnanswered(setback);
    }
    if (!setback.kind().mayPass()
        || (setback.kind() == Kind.GARBLED && ++garbled == MOST_GARBLED)) {
      throw end(setback, "failed");
    }
    giveUpIfStopped(setback);
    boolean certain = question.changes() != null && firstUnanswered == null;
    Duration pause =
        budget
            .pauseAfter(attempts, setback.retryAfter(), certain)
            .orElseThrow(
                () -> end(setback, "ran out of time after " + Texts.count(attempts, "attempt")));
    LOG.atLevel(attempts == 1 ? Level.INFO : Level.DEBUG)
        .log("Retrying {} in {} ms. {}", question, pause.toMillis(), setback.why());
    transport.pause(pause);
    giveUpIfStopped(setback);
  }

  private void noteUnanswered(Setback setback) {
    if (firstUnanswered == null) {
      firstUnanswered = setback;
    }
  }

  private void giveUpIfStopped(Setback last) {
    if (Thread.currentThread().isInterrupted()) {
      throw end(last, "was interrupted");
    } else if (transport.isClosed()) {
      throw end(last, "was cut short because the client was closed");
    }
  }

  private StoreException end(Setback last, String how) {
    String story = question + " " + how + ". " + last.why();
    String batchId = question.changes();
    if (batchId != null && firstUnanswered != null && last.kind() != Kind.ID_REUSED) {
      String earlier =
          firstUnanswered.why().equals(last.why()) ? "" : " Before that: " + firstUnanswered.why();
      // A later refusal is not why the outcome is unknown.
      boolean explains = last.getCause() != null && !(last.getCause() instanceof RefusedReply);
      Throwable cause = explains ? last.getCause() : firstUnanswered.getCause();
      return new OutcomeUnknownException(batchId, story + earlier, cause);
    }
    return switch (last.kind()) {
      case BUSY, LOST, UNAVAILABLE -> new StoreUnavailableException(story, last.getCause());
      case GARBLED, BROKEN, REFUSED -> new StoreException(story, last.getCause());
      case ID_REUSED, WRONG_STATE -> new BatchStateException(story);
      case DENIED -> new PermissionDeniedException(story);
    };
  }
}
