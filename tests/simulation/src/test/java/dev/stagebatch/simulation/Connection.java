package dev.stagebatch.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.MyClient;
import dev.stagebatch.fixtures.StoreProxy;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.simulation.model.Intent;
import dev.stagebatch.simulation.model.Verdict;
import dev.stagebatch.store.rules.UniqueKeyNotReadyException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;

/**
 * Stands between one real client and the nodes, in place of HTTP. It tells the referee what is
 * sent, repeats a request that fails or whose reply is lost, and lets time pass while it waits.
 */
final class Connection implements InvocationHandler {
  private static final int TRIES_IN_A_STEP = 6;
  private static final int MOST_TRIES = 500;

  final Store store;
  final MyClient client;

  /** What the next complete batch means. */
  Intent intent;

  /** The batches that this connection has sent, oldest first. */
  final List<Submission> sent = new ArrayList<>();

  /** What happens while this connection's first commit is held back. Null leaves it to chance. */
  Runnable company;

  private final World world;
  private final Referee referee;

  /** Ends a client, as if its process had died. An error, so that no client code handles it. */
  @SuppressWarnings("ExtendsError")
  static final class ClientDeath extends Error {
    private static final long serialVersionUID = 1;
  }

  Connection(World world, Referee referee, RequestSizeLimit requestSize) {
    this.world = world;
    this.referee = referee;
    this.store = StoreProxy.of(this);
    this.client = new StoreClient(store, requestSize, Duration.ofMinutes(5), () -> {});
  }

  /** Fails unless the client has been told how its last batch really ended. */
  void checkTold(Verdict told) {
    Submission last = sent.get(sent.size() - 1);
    assertThat(told).as("what the client was told of %s", last).isEqualTo(last.verdict);
  }

  @Override
  public Object invoke(Object proxy, Method method, Object[] given) throws Throwable {
    if (method.isDefault()) {
      return InvocationHandler.invokeDefault(proxy, method, given);
    } else if (method.getDeclaringClass() == Object.class) {
      return method.invoke(this, given);
    }
    Object[] arguments = given == null ? new Object[0] : given.clone();
    Arrays.setAll(
        arguments,
        i -> arguments[i] instanceof String text ? world.replayable(text) : arguments[i]);
    for (int tries = 1; tries <= MOST_TRIES; tries++) {
      try {
        Object reply = send(method, arguments);
        if (!isStillWaiting(arguments, reply) && !world.meetsTrouble()) {
          return reply;
        }
      } catch (InvocationTargetException | ExecutionException e) {
        throwUnlessWorthRepeating(e.getCause());
      }
      if (tries >= TRIES_IN_A_STEP && world.cluster.isInAStep()) {
        throw new ClientDeath(); // what it waits for may be further up the stack
      }
      world.letTimePass(Duration.ofMillis(100L * Math.min(tries, 20)));
    }
    throw new AssertionError(
        "The store makes no progress with " + method.getName() + " of " + sent);
  }

  private Object send(Method method, Object[] arguments) throws Exception {
    world.interleave();
    if (method.getName().equals("nextNumber")) {
      return nextNumber(method, arguments);
    }
    Submission submission = announce(method.getName(), arguments);
    return method.getName().equals("commit")
        ? world.cluster.groups.commit(
            referee.store, submission, (Batch) arguments[1], takeCompany())
        : StoreProxy.forward(world.cluster.anyNode().store(referee.store), method, arguments);
  }

  /** Nothing else happens during a write, so the model sees the draws in the store's order. */
  private Object nextNumber(Method method, Object[] arguments) throws Exception {
    String name = (String) arguments[0];
    referee.timeline.sequences.noteRequest(name);
    Object number =
        StoreProxy.forward(world.cluster.anyNode().store(referee.store), method, arguments);
    world.note(Coverage.Case.NUMBER_DRAWN);
    world.check(() -> referee.timeline.sequences.checkReply(name, (Long) number));
    return number;
  }

  private Runnable takeCompany() {
    Runnable chosen = company;
    company = null;
    return chosen != null ? chosen : () -> world.seekCompany(referee.store);
  }

  /** Returns the batch that the request sends, or null if it sends none. */
  private Submission announce(String request, Object[] arguments) {
    return switch (request) {
      case "commit" ->
          complete(
              register(arguments[0], Submission.Route.DIRECT),
              ((Batch) arguments[1]).operations().size());
      case "append" -> register(arguments[0], Submission.Route.STAGED);
      case "submit" ->
          complete(
              register(arguments[0], Submission.Route.STAGED),
              arguments[1] instanceof Fingerprint all ? all.count() : 0);
      case "drop" -> register(arguments[0], Submission.Route.DROP);
      case "dryRunStaged" -> {
        Submission subject = register(arguments[0], Submission.Route.STAGED);
        Submission run = complete(register(arguments[1], Submission.Route.DRY_RUN), 0);
        run.subject = subject;
        yield run;
      }
      case "discard" -> {
        Submission discarded = referee.register((String) arguments[0], Submission.Route.STAGED);
        discarded.isDiscardAsked = true;
        yield discarded;
      }
      default -> null;
    };
  }

  private Submission register(Object id, Submission.Route route) {
    Submission submission = referee.register((String) id, route);
    sent.remove(submission);
    sent.add(submission);
    return submission;
  }

  private Submission complete(Submission submission, long operations) {
    if (submission.intent == null) {
      submission.intent = intent.sentWith(operations);
      submission.readyMark = referee.timeline.mark();
    }
    return submission;
  }

  private static boolean isStillWaiting(Object[] arguments, Object reply) {
    return reply instanceof Optional<?> known
        && known.orElse(null) instanceof Status status
        && !status.isFinished()
        && !arguments[1].equals(Duration.ZERO);
  }

  private void throwUnlessWorthRepeating(Throwable failure) throws Throwable {
    if (failure instanceof UniqueKeyNotReadyException
        || failure.getCause() instanceof UniqueKeyNotReadyException) {
      world.note(Coverage.Case.KEY_NOT_READY);
    } else if (!InjectedFault.hasCaused(failure)) {
      throw failure instanceof ProblemException problem ? asClientsKnowIt(problem) : failure;
    }
  }

  private static Throwable asClientsKnowIt(ProblemException problem) {
    return switch (problem.code()) {
      case HISTORY_EXPIRED ->
          new HistoryExpiredException(problem.getMessage(), problem.problem().oldestVersion());
      case FUTURE_VERSION -> new IllegalArgumentException(problem.getMessage());
      case BATCH_DISCARDED, WRONG_STATE -> new BatchStateException(problem.getMessage());
      default -> new AssertionError("The store has refused a sound request.", problem);
    };
  }
}
