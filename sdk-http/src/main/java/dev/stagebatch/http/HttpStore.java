package dev.stagebatch.http;

import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.wire.Batch;
import dev.stagebatch.internal.wire.Code;
import dev.stagebatch.internal.wire.Lookup;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Protocol;
import dev.stagebatch.internal.wire.Reading;
import dev.stagebatch.internal.wire.Results;
import dev.stagebatch.internal.wire.Scan;
import dev.stagebatch.internal.wire.Store;
import dev.stagebatch.internal.wire.Tally;
import java.io.OutputStream;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.function.Predicate;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;

/** Maps each method of a store to its route, and says which reply answers it. */
final class HttpStore implements Store {
  private static final String BATCHES = "batches";

  /** The server's own cap is lower. This one keeps a lost poll from lasting for ever. */
  private static final Duration LONGEST_POLL = Duration.ofMinutes(1);

  private final Endpoint endpoint;
  private final Transport transport;
  private final Duration timeout;
  private final HttpUrl readUrl;
  private final HttpUrl queryUrl;

  HttpStore(Endpoint endpoint, Transport transport, Duration timeout) {
    this.endpoint = endpoint;
    this.transport = transport;
    this.timeout = timeout;
    this.readUrl = endpoint.url("read");
    this.queryUrl = endpoint.url("query");
  }

  @Override
  public Store within(Duration limit) {
    return limit.compareTo(timeout) < 0 ? new HttpStore(endpoint, transport, limit) : this;
  }

  @Override
  public Outcome commit(String batchId, Batch batch) {
    Answer<Outcome> answer = verdict().onlyIf(isAbout(batchId));
    return ask(
        Question.of("PUT", endpoint.url(BATCHES, batchId), batch::write, answer).changing(batchId));
  }

  @Override
  public Outcome dryRun(Batch batch) {
    Answer<Outcome> answer = verdict().onlyIf(Outcome::isFinished);
    return ask(Question.of("POST", endpoint.url("dry-run"), batch::write, answer));
  }

  @Override
  public Outcome append(String batchId, String partId, Batch part) {
    HttpUrl url = endpoint.url(BATCHES, batchId, "parts", partId);
    return ask(Question.of("PUT", url, part::write, outcomeOf(batchId)).changing(batchId));
  }

  @Override
  public Outcome submit(String batchId, @Nullable Tally expected) {
    HttpUrl url = endpoint.url(BATCHES, batchId, "submit");
    return ask(
        Question.of("POST", url, out -> Tally.write(out, expected), outcomeOf(batchId))
            .changing(batchId));
  }

  @Override
  public Outcome rehearse(String batchId, String runId) {
    HttpUrl url = with(endpoint.url(BATCHES, batchId, "dry-run"), Protocol.RUN_PARAMETER, runId);
    return ask(Question.of("POST", url, out -> out.begin().end(), outcomeOf(runId)));
  }

  @Override
  public Optional<Outcome> status(String batchId, Duration wait) {
    Answer<Optional<Outcome>> answer =
        Answer.of(in -> Optional.of(Outcome.read(in)))
            .orProblem(
                problem ->
                    Optional.of(Optional.<Outcome>empty())
                        .filter(nothing -> problem.code() == Code.UNKNOWN_BATCH))
            .onlyIf(known -> known.stream().allMatch(isAbout(batchId)));
    return ask(
        Question.of("GET", endpoint.url(BATCHES, batchId), null, answer)
            .waiting(Collections.min(List.of(wait, LONGEST_POLL))));
  }

  @Override
  public List<OperationResult> results(String batchId, long from) {
    HttpUrl url = with(endpoint.url(BATCHES, batchId, "results"), Protocol.FROM_PARAMETER, from);
    return ask(Question.of("GET", url, null, Answer.of(Results::readPage)));
  }

  @Override
  public Outcome discard(String batchId) {
    Answer<Outcome> answer = outcomeOf(batchId).onlyIf(Outcome::isFinished);
    return ask(
        Question.of("DELETE", endpoint.url(BATCHES, batchId), null, answer).changing(batchId));
  }

  @Override
  public Reading read(Lookup lookup) {
    return ask(Question.of("POST", readUrl, lookup::write, Answer.of(Reading::read)));
  }

  @Override
  public Reading query(Scan scan) {
    return ask(Question.of("POST", queryUrl, scan::write, Answer.of(Reading::read)));
  }

  @Override
  public void export(LongFunction<OutputStream> target) {
    ask(Question.of("GET", endpoint.url("export"), null, new Download(target)).streaming());
  }

  @Override
  public String toString() {
    return endpoint.toString();
  }

  private <T> T ask(Question<T> question) {
    if (transport.isClosed()) {
      throw new IllegalStateException(
          "The client of " + endpoint + " is closed. Create another one.");
    }
    return new Retries<>(question, endpoint, transport, timeout).untilAnswered();
  }

  /** A batch that is not applied comes as a problem that carries its outcome. */
  private static Answer<Outcome> verdict() {
    return Answer.of(Outcome::read).orProblem(problem -> Optional.ofNullable(problem.batch()));
  }

  private static Answer<Outcome> outcomeOf(String batchId) {
    return Answer.of(Outcome::read).onlyIf(isAbout(batchId));
  }

  private static Predicate<Outcome> isAbout(String batchId) {
    return outcome -> outcome.batchId().equals(batchId);
  }

  private static HttpUrl with(HttpUrl url, String parameter, Object value) {
    return url.newBuilder().addQueryParameter(parameter, value.toString()).build();
  }
}
