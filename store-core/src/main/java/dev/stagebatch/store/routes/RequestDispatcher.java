package dev.stagebatch.store.routes;

import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.OperationResultJson;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.FollowerStatus;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.resource.ExportSelection;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.internal.resource.TypeCounts;
import dev.stagebatch.store.engine.Caller;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Turns HTTP requests into calls on a {@link Store}, and the results into replies. */
public final class RequestDispatcher {
  /** The longest wait of a long poll, which stays below the idle timeout of common proxies. */
  private static final Duration MAX_WAIT = Duration.ofSeconds(20);

  private static final Duration DRY_RUN_WAIT = Duration.ofSeconds(1);

  private final Stores stores;

  /** Opens the store that serves one request. */
  public interface Stores {
    Store open(String name, Duration queueTimeout, Caller caller);
  }

  public RequestDispatcher(Stores stores) {
    this.stores = stores;
  }

  /** Answers a request. Never throws. */
  public Reply handle(Request request) {
    Reply reply = answer(request);
    return request.method().equals("HEAD") ? reply.withoutBody() : reply;
  }

  /** Answers a request whose URL and headers have been validated. Never throws. */
  public Reply handle(ValidatedRequestHead parsed, InputStream body, Caller caller) {
    try {
      // A request to list the stores has no store name in its path, and any store can answer it.
      String name = parsed.route() == Route.STORES ? "default" : parsed.match().store();
      return dispatch(parsed, body, stores.open(name, parsed.queueTimeout(), caller));
    } catch (RuntimeException | OutOfMemoryError e) {
      return Reply.of(e);
    }
  }

  /** Returns the reply to a request that matches no route. */
  public static Reply unmatched(Request request) {
    List<String> methods = Route.methodsOf(request.path());
    if (!methods.isEmpty()) {
      return Reply.methodNotAllowed(request.method(), methods);
    }
    String detail =
        "There is no route %s. Routes start with /v1/stores/{store}/; check the base URL."
            .formatted(SafeText.quoted(request.path()));
    return Reply.of(new Problem(ProblemCode.UNKNOWN_ROUTE, detail, null));
  }

  private Reply answer(Request request) {
    try {
      return Route.match(request.method(), request.path())
          .map(
              match ->
                  handle(ValidatedRequestHead.of(match, request), request.body(), Caller.UNBOUNDED))
          .orElseGet(() -> unmatched(request));
    } catch (RuntimeException e) {
      return Reply.of(e);
    }
  }

  private Reply dispatch(ValidatedRequestHead parsed, InputStream body, Store store) {
    String id = parsed.match().id();
    boolean gzip = parsed.gzip();
    return switch (parsed.route()) {
      case COMMIT ->
          problemOrProgress(
              store.batches().commit(id, DecompressingBodyStream.decode(body, gzip, Batch::read)));
      case DRY_RUN ->
          problemOrProgress(
              store.batches().dryRun(DecompressingBodyStream.decode(body, gzip, Batch::read)));
      case APPEND ->
          ok(
              store
                      .batches()
                      .append(
                          id,
                          parsed.match().partId(),
                          DecompressingBodyStream.decode(body, gzip, Batch::read))
                  ::write);
      case SUBMIT ->
          progress(
              store
                  .batches()
                  .submit(
                      id,
                      DecompressingBodyStream.decodeOrEmpty(body, gzip, Fingerprint::read)
                          .orElse(null)));
      case REHEARSE -> progress(dryRunStaged(store, parsed));
      case STATUS -> ok(status(store, parsed)::write);
      case RESULTS -> results(store, parsed);
      case DISCARD -> ok(store.batches().discard(id)::write);
      case IDENTITY ->
          identity(
              DecompressingBodyStream.decodeOrEmpty(body, gzip, in -> withoutKeys(in, store))
                  .batches()
                  .identity());
      case NEXT_NUMBER ->
          number(
              "number",
              store
                  .batches()
                  .nextNumber(
                      DecompressingBodyStream.decodeOrEmpty(
                          body, gzip, in -> withoutKeys(in, id))));
      case READ ->
          ok(
              store
                      .reads()
                      .read(DecompressingBodyStream.decode(body, gzip, ReadByKeysRequest::read))
                  ::write);
      case QUERY ->
          ok(
              store.reads().query(DecompressingBodyStream.decode(body, gzip, QueryRequest::read))
                  ::write);
      case EXPLAIN ->
          ok(
              store.reads().explain(DecompressingBodyStream.decode(body, gzip, QueryRequest::read))
                  ::write);
      case INDEXES -> indexes(store.admin().indexes());
      case DROP_INDEXES ->
          indexes(
              store
                  .admin()
                  .dropIndexes(DecompressingBodyStream.decode(body, gzip, IndexStatus::readName)));
      case STORES -> list("stores", store.admin().stores(afterOf(parsed)), JsonOut::string);
      case TYPES -> types(store.admin().types(afterOf(parsed)));
      case DESCRIBE ->
          ok(
              store.admin().describe(DecompressingBodyStream.decode(body, gzip, ResourceKeys::read))
                  ::write);
      case UNFINISHED ->
          list(
              "batches", store.admin().unfinished(afterOf(parsed)), (out, each) -> each.write(out));
      case DROP ->
          progress(
              store
                  .admin()
                  .drop(
                      DecompressingBodyStream.decodeOrEmpty(
                          body, gzip, in -> withoutKeys(in, id))));
      case EXPORT -> Reply.export(store, ExportSelection.EVERYTHING);
      case EXPORT_SELECTION ->
          Reply.export(store, DecompressingBodyStream.decode(body, gzip, ExportSelection::read));
      case FOLLOWERS ->
          list("followers", store.admin().followers(afterOf(parsed)), FollowerStatus::write);
      case DROP_FOLLOWER -> flag("dropped", store.admin().dropFollower(id));
      case COMMITS -> ok(store.feed().commits(numberOf(parsed))::write);
      case VERSION_AT ->
          number(
              "version",
              store
                  .feed()
                  .versionAt(
                      RequestParameters.time(parsed.route().parameter(), parsed.parameter())));
      case CHANGES ->
          ok(
              store.feed().changes(DecompressingBodyStream.decode(body, gzip, ChangesRequest::read))
                  ::write);
      case TRAIL ->
          ok(
              store
                      .feed()
                      .resourceHistory(
                          DecompressingBodyStream.decode(body, gzip, ResourceHistoryRequest::read))
                  ::write);
      case POLL ->
          ok(
              store
                      .feed()
                      .poll(
                          id,
                          DecompressingBodyStream.decodeOrEmpty(
                              body, gzip, in -> withoutKeys(in, waitOf(parsed))))
                  ::write);
    };
  }

  private static Status dryRunStaged(Store store, ValidatedRequestHead parsed) {
    String given = parsed.parameter();
    String runId = given == null ? BatchIds.generate() : Limits.checkId("run id", given);
    Deadline deadline = Deadline.after(parsed.queueTimeout());
    Status run = store.batches().dryRunStaged(parsed.match().id(), runId);
    return run.isFinished()
        ? run
        : store.batches().status(runId, deadline.remaining(DRY_RUN_WAIT)).orElse(run);
  }

  private static Status status(Store store, ValidatedRequestHead parsed) {
    String id = parsed.match().id();
    return store
        .batches()
        .status(id, waitOf(parsed))
        .orElseThrow(
            () ->
                new ProblemException(
                    ProblemCode.UNKNOWN_BATCH, "The store knows no batch " + id + "."));
  }

  /** Checks that the body is an empty JSON object, and returns {@code result} unchanged. */
  private static <T> T withoutKeys(JsonIn in, T result) {
    in.object("the body").forEach(name -> in.unknown("none"));
    return result;
  }

  private static Reply identity(ReadGuard.OnStore store) {
    return ok(out -> ReadGuard.write(out, store));
  }

  private static Reply number(String key, long value) {
    return ok(out -> out.begin().number(key, value).end());
  }

  private static Reply flag(String key, boolean value) {
    return ok(out -> out.begin().raw(key, Boolean.toString(value)).end());
  }

  private static String afterOf(ValidatedRequestHead parsed) {
    String after = parsed.parameter();
    return after == null || after.isEmpty() ? "" : Limits.checkId("name in \"after\"", after);
  }

  private static Reply types(TypeCounts types) {
    return ok(out -> types.writeMembers(out.begin()).end());
  }

  private static <T> Reply list(String key, List<T> items, BiConsumer<JsonOut, T> element) {
    return ok(out -> out.begin().name(key).list(items, element).end());
  }

  private static long numberOf(ValidatedRequestHead parsed) {
    return RequestParameters.number(parsed.route().parameter(), parsed.parameter());
  }

  private static Duration waitOf(ValidatedRequestHead parsed) {
    return RequestParameters.millis(parsed.route().parameter(), parsed.parameter(), MAX_WAIT);
  }

  private static Reply results(Store store, ValidatedRequestHead parsed) {
    long from = numberOf(parsed);
    List<OperationResult> page = store.batches().results(parsed.match().id(), from);
    return ok(out -> OperationResultJson.writePage(out, page));
  }

  private static Reply indexes(List<IndexStatus> indexes) {
    return list("indexes", indexes, IndexStatus::write);
  }

  private static Reply problemOrProgress(Status status) {
    return Problem.of(status).map(Reply::of).orElseGet(() -> progress(status));
  }

  private static Reply progress(Status status) {
    return Reply.json(status.isFinished() ? 200 : 202, status::write);
  }

  private static Reply ok(Consumer<JsonOut> message) {
    return Reply.json(200, message);
  }
}
