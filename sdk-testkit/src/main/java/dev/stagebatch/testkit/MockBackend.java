package dev.stagebatch.testkit;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.routes.Reply;
import dev.stagebatch.store.routes.Request;
import dev.stagebatch.store.routes.RequestDispatcher;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.MemoryStorage;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import mockwebserver3.MockResponse;
import mockwebserver3.RecordedRequest;

/** Answers the mock's requests, and injects its faults. {@link MockStore#reset} replaces it. */
final class MockBackend implements AutoCloseable {
  private static final Problem UNAVAILABLE_PROBLEM =
      new Problem(ProblemCode.UNAVAILABLE, "The test asked for this with Fault.UNAVAILABLE.", null);

  /**
   * Expires as late as a server may, so that a test of ordinary length decides when that happens.
   */
  private static final EngineSettings SETTINGS =
      EngineSettings.DEFAULT.inMemoryOnly().with(Threshold.RESOURCE_EXPIRY_MILLIS, 50_000);

  private final Deque<Fault> faults = new ArrayDeque<>();
  private final InjectedConflicts conflicts = new InjectedConflicts();
  private final ActivityJournal journal;
  private final Engine engine;

  MockBackend(Set<StoreScopedName> followers) {
    journal = new ActivityJournal(followers);
    engine = Engine.start(new MemoryStorage(), SETTINGS, journal);
    QueryDefinition.UNIQUE_KEY_LISTENERS.add(journal);
  }

  synchronized void failNext(Fault fault) {
    faults.add(fault);
  }

  List<BatchRequest> batches() {
    return journal.applied(
        batch ->
            engine
                .store(batch.store(), Duration.ZERO)
                .batches()
                .status(batch.id(), Duration.ZERO)
                .filter(Status::isFinished)
                .isPresent());
  }

  List<String> scans() {
    return journal.scans();
  }

  long expire(Instant now) {
    return engine.expireAll(now);
  }

  MockResponse handle(RecordedRequest recorded) {
    Request request = MockWebServerAdapter.request(recorded);
    Fault fault =
        isCommit(request) ? takeNextFaultIf(next -> next != Fault.CONFLICT).orElse(null) : null;
    if (fault == Fault.DROP_REQUEST) {
      return MockWebServerAdapter.HANG_UP;
    } else if (fault == Fault.UNAVAILABLE) {
      // A real server sends a Retry-After of one second, which would only slow the test down.
      return MockWebServerAdapter.response(Reply.of(UNAVAILABLE_PROBLEM))
          .newBuilder()
          .setHeader("Retry-After", 0)
          .build();
    }
    // Leave CONFLICT faults to RecordingStore, which knows whether the batch is still undecided.
    // Each request consumes at most one fault.
    BooleanSupplier takeConflict =
        () -> fault == null && takeNextFaultIf(Fault.CONFLICT::equals).isPresent();
    RequestDispatcher dispatcher =
        new RequestDispatcher(
            (name, timeout, caller) ->
                new RecordingStore(
                    name, engine.store(name, timeout), journal, conflicts, takeConflict));
    Reply reply = dispatcher.handle(request);
    return fault == Fault.DROP_REPLY
        ? MockWebServerAdapter.HANG_UP
        : MockWebServerAdapter.response(reply);
  }

  @Override
  public void close() {
    QueryDefinition.UNIQUE_KEY_LISTENERS.remove(journal);
    engine.close();
    journal.forgetStaged();
  }

  private synchronized Optional<Fault> takeNextFaultIf(Predicate<Fault> wanted) {
    return faults.isEmpty() || !wanted.test(faults.getFirst())
        ? Optional.empty()
        : Optional.of(faults.removeFirst());
  }

  private static boolean isCommit(Request request) {
    return Route.match(request.method(), request.path())
        .filter(match -> match.route() == Route.COMMIT || match.route() == Route.SUBMIT)
        .isPresent();
  }
}
