package dev.stagebatch.embedded;

import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import dev.stagebatch.internal.protocol.AdminService;
import dev.stagebatch.internal.protocol.BatchService;
import dev.stagebatch.internal.protocol.CallObserver;
import dev.stagebatch.internal.protocol.CallTimeBudget;
import dev.stagebatch.internal.protocol.FeedService;
import dev.stagebatch.internal.protocol.ReadService;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.QueryExplanation;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.query.ReadResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A client's {@link Store} in this process. The engine gets the request objects, which are
 * immutable.
 */
record InProcessStore(EngineConnection connection, Duration timeout)
    implements Store, BatchService, ReadService, FeedService {
  @Override
  public BatchService batches() {
    return this;
  }

  @Override
  public ReadService reads() {
    return this;
  }

  @Override
  public FeedService feed() {
    return this;
  }

  /** Returns the engine's own service, without retries, since the client's API never calls it. */
  @Override
  public AdminService admin() {
    return connection.admin(timeout);
  }

  @Override
  public Store withMaxTimeout(Duration limit) {
    return limit.compareTo(timeout) >= 0 ? this : new InProcessStore(connection, limit);
  }

  @Override
  public void observeWith(CallObserver observer) {
    connection.observeWith(observer);
  }

  @Override
  public Status commit(String batchId, Batch batch) {
    return change(Route.COMMIT, batchId, store -> store.batches().commit(batchId, batch));
  }

  @Override
  public Status dryRun(Batch batch) {
    return call(Route.DRY_RUN, store -> store.batches().dryRun(batch));
  }

  @Override
  public Status append(String batchId, String partId, Batch part) {
    return change(Route.APPEND, batchId, store -> store.batches().append(batchId, partId, part));
  }

  @Override
  public Status submit(String batchId, @Nullable Fingerprint expected) {
    return change(Route.SUBMIT, batchId, store -> store.batches().submit(batchId, expected));
  }

  @Override
  public Status dryRunStaged(String batchId, String runId) {
    return call(Route.REHEARSE, store -> store.batches().dryRunStaged(batchId, runId));
  }

  @Override
  public Optional<Status> status(String batchId, Duration wait) {
    return longPoll(Route.STATUS, wait, store -> store.batches().status(batchId, wait));
  }

  @Override
  public List<OperationResult> results(String batchId, long from) {
    return call(Route.RESULTS, store -> store.batches().results(batchId, from));
  }

  @Override
  public Status discard(String batchId) {
    return change(Route.DISCARD, batchId, store -> store.batches().discard(batchId));
  }

  @Override
  public ReadGuard.OnStore identity() {
    return call(Route.IDENTITY, store -> store.batches().identity());
  }

  @Override
  public long nextNumber(String sequence) {
    return call(Route.NEXT_NUMBER, store -> store.batches().nextNumber(sequence));
  }

  @Override
  public ReadResponse read(ReadByKeysRequest request) {
    return call(Route.READ, store -> store.reads().read(request));
  }

  @Override
  public ReadResponse query(QueryRequest query) {
    return call(Route.QUERY, store -> store.reads().query(query));
  }

  @Override
  public QueryExplanation explain(QueryRequest query) {
    return call(Route.EXPLAIN, store -> store.reads().explain(query));
  }

  @Override
  public CommitPage commits(long after) {
    return call(Route.COMMITS, store -> store.feed().commits(after));
  }

  @Override
  public CommitPage poll(String follower, Duration wait) {
    return longPoll(Route.POLL, wait, store -> store.feed().poll(follower, wait));
  }

  @Override
  public long versionAt(Instant time) {
    return call(Route.VERSION_AT, store -> store.feed().versionAt(time));
  }

  @Override
  public ChangePage changes(ChangesRequest request) {
    return call(Route.CHANGES, store -> store.feed().changes(request));
  }

  @Override
  public ChangePage resourceHistory(ResourceHistoryRequest request) {
    return call(Route.TRAIL, store -> store.feed().resourceHistory(request));
  }

  @Override
  public String toString() {
    return connection.toString();
  }

  private <T> T call(Route route, Function<Store, T> request) {
    return longPoll(route, Duration.ZERO, request);
  }

  private <T> T longPoll(Route route, Duration wait, Function<Store, T> request) {
    return connection.call(route, new CallTimeBudget(timeout, wait, false), null, request);
  }

  private Status change(Route route, String batchId, Function<Store, Status> request) {
    return connection.call(
        route, new CallTimeBudget(timeout, Duration.ZERO, false), batchId, request);
  }
}
