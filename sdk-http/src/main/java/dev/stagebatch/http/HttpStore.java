package dev.stagebatch.http;

import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.OperationResultJson;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.protocol.CallObserver;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.query.LookupRequest;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.resource.ResourceDetails;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.internal.resource.TypeCounts;
import java.io.OutputStream;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.Predicate;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;

/** Maps each method of a store to its route, and says which reply answers it. */
final class HttpStore implements Store {
  private static final String BATCHES = "batches";

  /** The server's own cap is lower. This one keeps a lost poll from lasting for ever. */
  private static final Duration LONGEST_POLL = Duration.ofMinutes(1);

  private final StoreEndpoint endpoint;
  private final HttpTransport transport;
  private final Duration timeout;
  private final HttpUrl readUrl;
  private final HttpUrl queryUrl;
  private volatile CallObserver observer = CallObserver.NONE;

  HttpStore(StoreEndpoint endpoint, HttpTransport transport, Duration timeout) {
    this.endpoint = endpoint;
    this.transport = transport;
    this.timeout = timeout;
    this.readUrl = endpoint.url("read");
    this.queryUrl = endpoint.url("query");
  }

  @Override
  public Store within(Duration limit) {
    if (limit.compareTo(timeout) >= 0) {
      return this;
    }
    Store impatient = new HttpStore(endpoint, transport, limit);
    impatient.observeWith(observer);
    return impatient;
  }

  @Override
  public void observeWith(CallObserver observer) {
    this.observer = observer;
  }

  @Override
  public Status commit(String batchId, Batch batch) {
    JsonReplyReader<Status> answer = statusEvenIfRejected().onlyIf(isAbout(batchId));
    return ask(
        "commit",
        StoreCall.of("PUT", endpoint.url(BATCHES, batchId), batch::write, answer)
            .changing(batchId));
  }

  @Override
  public Status dryRun(Batch batch) {
    JsonReplyReader<Status> answer = statusEvenIfRejected().onlyIf(Status::isFinished);
    return ask("dry-run", StoreCall.of("POST", endpoint.url("dry-run"), batch::write, answer));
  }

  @Override
  public Status append(String batchId, String partId, Batch part) {
    return ask("append", appendCall(batchId, partId, part));
  }

  @Override
  public Runnable prepareAppend(String batchId, String partId, Batch part) {
    StoreCall<Status> call = appendCall(batchId, partId, part);
    return () -> ask("append", call);
  }

  @Override
  public Status submit(String batchId, @Nullable Fingerprint expected) {
    HttpUrl url = endpoint.url(BATCHES, batchId, "submit");
    return ask(
        "submit",
        StoreCall.of("POST", url, out -> Fingerprint.write(out, expected), statusOf(batchId))
            .changing(batchId));
  }

  @Override
  public Status dryRunStaged(String batchId, String runId) {
    HttpUrl url = with(endpoint.url(BATCHES, batchId, "dry-run"), HttpNames.RUN_PARAMETER, runId);
    return ask("dry-run", StoreCall.of("POST", url, out -> out.begin().end(), statusOf(runId)));
  }

  @Override
  public Optional<Status> status(String batchId, Duration wait) {
    JsonReplyReader<Optional<Status>> answer =
        JsonReplyReader.of(in -> Optional.of(Status.read(in)))
            .orProblem(
                problem ->
                    Optional.of(Optional.<Status>empty())
                        .filter(nothing -> problem.code() == ProblemCode.UNKNOWN_BATCH))
            .onlyIf(known -> known.stream().allMatch(isAbout(batchId)));
    return ask(
        "status",
        StoreCall.of("GET", endpoint.url(BATCHES, batchId), null, answer)
            .waiting(Collections.min(List.of(wait, LONGEST_POLL))));
  }

  @Override
  public List<OperationResult> results(String batchId, long from) {
    HttpUrl url = with(endpoint.url(BATCHES, batchId, "results"), HttpNames.FROM_PARAMETER, from);
    return ask(
        "results",
        StoreCall.of("GET", url, null, JsonReplyReader.of(OperationResultJson::readPage)));
  }

  @Override
  public Status discard(String batchId) {
    JsonReplyReader<Status> answer = statusOf(batchId).onlyIf(Status::isFinished);
    return ask(
        "discard",
        StoreCall.of("DELETE", endpoint.url(BATCHES, batchId), null, answer).changing(batchId));
  }

  @Override
  public ReadGuard.OnStore identity() {
    return ask(
        "identity",
        StoreCall.of(
            "POST",
            endpoint.url("identity"),
            out -> out.begin().end(),
            JsonReplyReader.of(ReadGuard.OnStore::readReply)));
  }

  @Override
  public ReadResponse read(LookupRequest lookup) {
    return ask(
        "read",
        StoreCall.of("POST", readUrl, lookup::write, JsonReplyReader.of(ReadResponse::read)));
  }

  @Override
  public ReadResponse query(QueryRequest scan) {
    return ask(
        "query",
        StoreCall.of("POST", queryUrl, scan::write, JsonReplyReader.of(ReadResponse::read)));
  }

  @Override
  public List<IndexStatus> indexes() {
    return ask(
        "indexes",
        StoreCall.of(
            "GET", endpoint.url("indexes"), null, JsonReplyReader.of(IndexStatus::readAll)));
  }

  @Override
  public List<IndexStatus> dropIndexes(String name) {
    return ask(
        "drop-indexes",
        StoreCall.of(
            "POST",
            endpoint.url("indexes", "drop"),
            out -> out.begin().string("name", name).end(),
            JsonReplyReader.of(IndexStatus::readAll)));
  }

  @Override
  public List<String> stores(String after) {
    return list(endpoint.allStores(), after, in -> in.listIn("stores", JsonIn::string));
  }

  @Override
  public TypeCounts types(String after) {
    return list(endpoint.url("types"), after, TypeCounts::read);
  }

  @Override
  public ResourceDetails describe(ResourceKey key) {
    return ask(
        "describe",
        StoreCall.of(
            "POST",
            endpoint.url("describe"),
            out -> ResourceKeys.write(out, key),
            JsonReplyReader.of(ResourceDetails::read)));
  }

  @Override
  public List<Status> unfinished(String after) {
    return list(endpoint.url(BATCHES), after, in -> in.listIn(BATCHES, Status::read));
  }

  @Override
  public Status drop(String dropId) {
    return ask(
        "drop",
        StoreCall.of(
                "PUT", endpoint.url("drops", dropId), out -> out.begin().end(), statusOf(dropId))
            .changing(dropId));
  }

  @Override
  public CommitPage commits(long after) {
    HttpUrl url = with(endpoint.url("commits"), HttpNames.AFTER_PARAMETER, after);
    return ask(
        "commits",
        StoreCall.of(
            "GET",
            url,
            null,
            JsonReplyReader.of(CommitPage::read).onlyIf(page -> page.after() == after)));
  }

  @Override
  public CommitPage poll(String follower, Duration wait) {
    HttpUrl url = endpoint.url("followers", follower, "poll");
    return ask(
        "poll",
        StoreCall.of("POST", url, out -> out.begin().end(), JsonReplyReader.of(CommitPage::read))
            .waiting(wait));
  }

  @Override
  public ChangePage changes(ChangesRequest scan) {
    return ask(
        "changes",
        StoreCall.of(
            "POST", endpoint.url("changes"), scan::write, JsonReplyReader.of(ChangePage::read)));
  }

  @Override
  public ChangePage trail(ResourceHistoryRequest trail) {
    return ask(
        "trail",
        StoreCall.of(
            "POST", endpoint.url("trail"), trail::write, JsonReplyReader.of(ChangePage::read)));
  }

  @Override
  public void export(LongFunction<OutputStream> target) {
    ask(
        "export",
        StoreCall.of("GET", endpoint.url("export"), null, new ExportDownload(target)).streaming());
  }

  @Override
  public String toString() {
    return endpoint.toString();
  }

  private StoreCall<Status> appendCall(String batchId, String partId, Batch part) {
    HttpUrl url = endpoint.url(BATCHES, batchId, "parts", partId);
    return StoreCall.of("PUT", url, part::write, statusOf(batchId)).changing(batchId);
  }

  private <T> T list(HttpUrl url, String after, Function<JsonIn, T> page) {
    HttpUrl from = after.isEmpty() ? url : with(url, HttpNames.AFTER_PARAMETER, after);
    return ask("list", StoreCall.of("GET", from, null, JsonReplyReader.of(page)));
  }

  private <T> T ask(String operation, StoreCall<T> call) {
    if (transport.isClosed()) {
      throw new IllegalStateException(
          "The client of " + endpoint + " is closed. Create another one.");
    }
    return observer.observe(
        endpoint.storeName(),
        operation,
        headers -> new RetryingCall<>(call, headers, endpoint, transport, timeout).untilAnswered());
  }

  /** A batch that is not applied comes as a problem that carries its status. */
  private static JsonReplyReader<Status> statusEvenIfRejected() {
    return JsonReplyReader.of(Status::read)
        .orProblem(problem -> Optional.ofNullable(problem.batch()));
  }

  private static JsonReplyReader<Status> statusOf(String batchId) {
    return JsonReplyReader.of(Status::read).onlyIf(isAbout(batchId));
  }

  private static Predicate<Status> isAbout(String batchId) {
    return status -> status.batchId().equals(batchId);
  }

  private static HttpUrl with(HttpUrl url, String parameter, Object value) {
    return url.newBuilder().addQueryParameter(parameter, value.toString()).build();
  }
}
