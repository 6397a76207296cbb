package dev.stagebatch.store.engine;

import dev.stagebatch.internal.wire.Code;
import dev.stagebatch.internal.wire.Deadline;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Refusal;
import dev.stagebatch.store.storage.Storage;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Group commit for one store. A caller that finds nobody writing takes all that wait into one
 * transaction, on its own thread. So a lone caller pays no hand-off, and a crowd shares one flush.
 */
final class CommitQueue {
  private static final int GROUP_BATCHES = 256;
  private static final int GROUP_OPERATIONS = 10_000;

  private final StoreWrites writes;
  private final EngineSettings settings;
  private final EngineListener listener;
  private final ReentrantLock lock = new ReentrantLock();
  private final Deque<Waiter> waiting = new ArrayDeque<>();
  private boolean led;

  private final class Waiter {
    final Group.Commit commit;
    final Condition wakeUp = lock.newCondition();
    boolean taken;
    boolean alone;
    boolean inDoubt;
    @Nullable Supplier<Outcome> answer;

    Waiter(Group.Commit commit) {
      this.commit = commit;
    }
  }

  CommitQueue(StoreWrites writes, EngineSettings settings, EngineListener listener) {
    this.writes = writes;
    this.settings = settings;
    this.listener = listener;
  }

  /** Returns once the outcome is durable. The deadline bounds only the wait for a transaction. */
  Outcome commit(Group.Commit commit, Deadline deadline) {
    Waiter me = new Waiter(commit);
    try {
      return answer(me, deadline).get();
    } catch (Refusal e) {
      // Its group's failure was unforeseen, so nothing proves that it came before the commit.
      throw me.inDoubt
          ? new Refusal(
              Code.OUTCOME_UNKNOWN,
              "The commit failed. Send the request again to learn its outcome.",
              e)
          : e;
    }
  }

  private Supplier<Outcome> answer(Waiter me, Deadline deadline) {
    lock.lock();
    try {
      waiting.add(me);
      while (me.answer == null) {
        if (!led) {
          lead(deadline);
        } else if (me.taken) {
          me.wakeUp.awaitUninterruptibly();
        } else {
          awaitTurn(me, deadline);
        }
      }
    } finally {
      if (me.answer == null) {
        waiting.remove(me);
      }
      if (!led && !waiting.isEmpty()) {
        waiting.getFirst().wakeUp.signal();
      }
      lock.unlock();
    }
    return me.answer;
  }

  private void awaitTurn(Waiter me, Deadline deadline) {
    if (deadline.hasPassed() || Thread.currentThread().isInterrupted()) {
      throw Storage.busy();
    }
    try {
      @SuppressWarnings({"unused", "WaitNotInLoop"}) // the caller loops, and looks at the deadline
      long left = me.wakeUp.awaitNanos(deadline.remaining().toNanos());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Commits one group, with the lock released meanwhile. It throws only if it took none. */
  private void lead(Deadline deadline) {
    List<Waiter> group = new ArrayList<>();
    List<Supplier<Outcome>> answers = List.of();
    Throwable failure = null;
    led = true;
    lock.unlock();
    try {
      // Taken only once the turn to write has come, so that until then each can still give up.
      answers = writes.run(deadline, session -> Group.decide(session, settings, take(group)));
      listener.groupCommitted(group.size());
    } catch (RuntimeException | Error e) {
      if (group.isEmpty()) {
        throw e;
      }
      failure = e;
    } finally {
      lock.lock();
      led = false;
    }
    for (int i = group.size() - 1; i >= 0; i--) {
      Waiter waiter = group.get(i);
      if (failure == null) {
        waiter.answer = answers.get(i);
      } else {
        fail(waiter, failure, group.size() > 1);
      }
      waiter.wakeUp.signal();
    }
  }

  private List<Group.Commit> take(List<Waiter> group) {
    lock.lock();
    try {
      int operations = 0;
      do {
        Waiter next = waiting.remove();
        next.taken = true;
        group.add(next);
        operations += next.commit.batch().operations().size();
      } while (!waiting.isEmpty()
          && !group.get(0).alone
          && group.size() < GROUP_BATCHES
          && operations < GROUP_OPERATIONS);
    } finally {
      lock.unlock();
    }
    return group.stream().map(waiter -> waiter.commit).toList();
  }

  /** One batch may have caused the failure. Trying each alone spares the others. */
  private void fail(Waiter waiter, Throwable failure, boolean inCompany) {
    if (inCompany && failure instanceof Refusal refusal && refusal.code() == Code.STORAGE_FULL) {
      retryAlone(waiter);
    } else if (failure instanceof Refusal refusal) {
      waiter.answer =
          () -> {
            throw refusal;
          };
    } else if (inCompany) {
      waiter.inDoubt = true;
      retryAlone(waiter);
    } else {
      waiter.answer =
          () -> {
            throw new IllegalStateException(
                "Batch " + waiter.commit.batchId() + " could not be committed.", failure);
          };
    }
  }

  private void retryAlone(Waiter waiter) {
    waiter.taken = false;
    waiter.alone = true;
    waiting.addFirst(waiter);
  }
}
