package dev.stagebatch.simulation;

import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.commit.CommitQueue;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Makes commits meet in the engine's real queue, in an order that the seed chooses.
 *
 * <p>A commit is first held back while other clients act. When one of those commits to the same
 * store, all that are held go together. The first takes the lead, and is stopped at the database's
 * door until each of the others, on a thread of its own, is parked in the queue behind it.
 */
final class CommitGroups {
  private final World world;
  private final List<Request> held = new ArrayList<>();
  private List<FutureTask<Status>> joining;
  private boolean isSending;

  private static final class Request {
    final String store;
    final Submission submission;
    final Batch batch;
    FutureTask<Status> answer;

    Request(String store, Submission submission, Batch batch) {
      this.store = store;
      this.submission = submission;
      this.batch = batch;
    }
  }

  CommitGroups(World world) {
    this.world = world;
  }

  /** Holds the commit back while the others act, and sends it unless one of them has done so. */
  Status commit(String store, Submission submission, Batch batch, Runnable others)
      throws ExecutionException, InterruptedException {
    Request own = new Request(store, submission, batch);
    held.add(own);
    if (world.meetsTrouble()) {
      held.add(new Request(store, submission, batch)); // a copy, as from a retry that came early
    }
    others.run();
    if (own.answer == null) {
      send(store);
    }
    return own.answer.get();
  }

  /**
   * Is called as a write begins. Returns whether the seed has chosen its thread: which waiter leads
   * a later group is a race, so nothing may happen to that leader alone.
   */
  boolean gather() {
    if (joining == null) {
      return !isSending;
    }
    List<FutureTask<Status>> others = joining;
    joining = null;
    for (FutureTask<Status> other : others) {
      Thread thread = new Thread(other, "simulated-request");
      thread.start();
      await(() -> LockSupport.getBlocker(thread) instanceof CommitQueue || other.isDone());
    }
    return true;
  }

  private void send(String store) {
    List<Submission> submissions =
        world.dice.shuffled(
            held.stream()
                .filter(each -> each.store.equals(store))
                .map(each -> each.submission)
                .distinct()
                .toList());
    // Copies stay together, so the batches keep their order whichever of the requests fail.
    List<Request> group =
        submissions.stream()
            .flatMap(one -> held.stream().filter(each -> each.submission.equals(one)))
            .toList();
    held.removeAll(group);
    Store target = world.cluster.anyNode().store(store);

    world.referee(store).expectInOrder(submissions);
    world.trace("commit " + submissions);
    if (submissions.size() > 1) {
      world.note(Coverage.Case.SHARED_GROUP);
    }
    group.forEach(
        each ->
            each.answer =
                new FutureTask<>(() -> target.batches().commit(each.submission.id, each.batch)));
    joining = group.stream().skip(1).map(each -> each.answer).toList();
    isSending = true;
    group.get(0).answer.run();
    await(() -> group.stream().allMatch(each -> each.answer.isDone()));
    isSending = false;
  }

  private static void await(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      LockSupport.parkNanos(20_000);
    }
  }
}
