package dev.stagebatch.http;

import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.OperationResultJson;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.protocol.BatchService;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.internal.query.ReadGuard;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Implements the calls about batches over HTTP, and checks that each reply matches its call. */
record HttpBatchService(HttpStore store, StoreEndpoint endpoint) implements BatchService {
  /** Bounds the wait if a long poll's reply is lost. The server's own limit is lower. */
  private static final Duration MAX_LONG_POLL = Duration.ofMinutes(1);

  @Override
  public Status commit(String batchId, Batch batch) {
    JsonReplyReader<Status> answer = statusEvenIfRejected().onlyIf(isAbout(batchId));
    return store.send(
        endpoint.call(Route.COMMIT, answer, batchId).sending(batch::write).changing(batchId));
  }

  @Override
  public Status dryRun(Batch batch) {
    JsonReplyReader<Status> answer = statusEvenIfRejected().onlyIf(Status::isFinished);
    return store.send(endpoint.call(Route.DRY_RUN, answer).sending(batch::write));
  }

  @Override
  public Status append(String batchId, String partId, Batch part) {
    return store.send(appendCall(batchId, partId, part));
  }

  @Override
  public Runnable prepareAppend(String batchId, String partId, Batch part) {
    StoreCallSpec<Status> call = appendCall(batchId, partId, part);
    return () -> store.send(call);
  }

  @Override
  public Status submit(String batchId, @Nullable Fingerprint expected) {
    return store.send(
        endpoint
            .call(Route.SUBMIT, statusOf(batchId), batchId)
            .sending(out -> Fingerprint.write(out, expected))
            .changing(batchId));
  }

  @Override
  public Status dryRunStaged(String batchId, String runId) {
    return store.send(endpoint.call(Route.REHEARSE, statusOf(runId), batchId).withParameter(runId));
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
    return store.send(
        endpoint
            .call(Route.STATUS, answer, batchId)
            .waiting(Collections.min(List.of(wait, MAX_LONG_POLL))));
  }

  @Override
  public List<OperationResult> results(String batchId, long from) {
    JsonReplyReader<List<OperationResult>> answer =
        JsonReplyReader.of(OperationResultJson::readPage);
    return store.send(endpoint.call(Route.RESULTS, answer, batchId).withParameter(from));
  }

  @Override
  public Status discard(String batchId) {
    JsonReplyReader<Status> answer = statusOf(batchId).onlyIf(Status::isFinished);
    return store.send(endpoint.call(Route.DISCARD, answer, batchId).changing(batchId));
  }

  @Override
  public ReadGuard.OnStore identity() {
    return store.send(
        endpoint.call(Route.IDENTITY, JsonReplyReader.of(ReadGuard.OnStore::readReply)));
  }

  @Override
  public long nextNumber(String sequence) {
    JsonReplyReader<Long> answer =
        JsonReplyReader.of(in -> in.singleMember("number", JsonIn::number));
    return store.send(endpoint.call(Route.NEXT_NUMBER, answer, sequence));
  }

  /** Returns a reader that accepts only a status with the given batch id. */
  static JsonReplyReader<Status> statusOf(String batchId) {
    return JsonReplyReader.of(Status::read).onlyIf(isAbout(batchId));
  }

  private StoreCallSpec<Status> appendCall(String batchId, String partId, Batch part) {
    return endpoint
        .call(Route.APPEND, statusOf(batchId), batchId, partId)
        .sending(part::write)
        .changing(batchId);
  }

  /** Returns a reader that also takes the status from the error reply for a rejected batch. */
  private static JsonReplyReader<Status> statusEvenIfRejected() {
    return JsonReplyReader.of(Status::read)
        .orProblem(problem -> Optional.ofNullable(problem.batch()));
  }

  private static Predicate<Status> isAbout(String batchId) {
    return status -> status.batchId().equals(batchId);
  }
}
