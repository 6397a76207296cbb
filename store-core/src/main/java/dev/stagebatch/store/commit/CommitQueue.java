package dev.stagebatch.store.commit;

import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.HugeValuePermits;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Group commit for one store. A caller that finds nobody writing takes all that wait into one
 * transaction, on its own thread. So a lone caller pays no hand-off, and a crowd shares one flush.
 * Callers are woken directly, since a shared lock would wake them one after another.
 */
public final class CommitQueue {

  private final WriteTransactionRunner writes;
  private final EngineSettings settings;
  private final StoreListener listener;
  private final Deque<Waiter> waiting = new ArrayDeque<>();
  private final AtomicBoolean led = new AtomicBoolean();

  /** For how many the leader has read along with taking the lock. */
  private int expected;

  private static final class Waiter {
    final CommitGroup.PendingCommit entrant;
    final Deadline deadline;
    final Thread thread = Thread.currentThread();
    volatile boolean alone;
    volatile boolean inDoubt;
    volatile @Nullable Supplier<Status> answer;

    Waiter(CommitGroup.PendingCommit entrant, Deadline deadline) {
      this.entrant = entrant;
      this.deadline = deadline;
    }
  }

  public CommitQueue(
      WriteTransactionRunner writes, EngineSettings settings, StoreListener listener) {
    this.writes = writes;
    this.settings = settings;
    this.listener = listener;
  }

  /** Returns the way to write to the store without a group. */
  public WriteTransactionRunner writes() {
    return writes;
  }

  /** Returns once the outcome is durable. The deadline bounds only the wait for a transaction. */
  public Status commit(CommitGroup.PendingCommit entrant, Deadline deadline) {
    Waiter me = new Waiter(entrant, deadline);
    synchronized (waiting) {
      waiting.add(me);
    }
    try {
      return awaitAnswer(me, deadline).get();
    } catch (ProblemException e) {
      // Its group's failure was unforeseen, so nothing proves that it came before the commit.
      throw me.inDoubt
          ? new ProblemException(
              ProblemCode.OUTCOME_UNKNOWN,
              "The commit failed. Send the request again to learn its outcome.",
              e)
          : e;
    }
  }

  private Supplier<Status> awaitAnswer(Waiter me, Deadline deadline) {
    boolean interrupted = false;
    try {
      while (true) {
        Supplier<Status> answer = me.answer;
        if (answer != null) {
          return answer;
        } else if (led.compareAndSet(false, true)) {
          lead(me, deadline);
        } else if (!deadline.hasPassed() && !interrupted) {
          LockSupport.parkNanos(this, deadline.remaining().toNanos());
        } else if (leave(me)) {
          wakeNextLeader(); // in case that was to be this one
          throw Storage.busy();
        } else {
          LockSupport.park(this); // it is in a transaction, and must see the end of it
        }
        interrupted |= Thread.interrupted();
      }
    } finally {
      if (interrupted) {
        me.thread.interrupt();
      }
    }
  }

  /** Commits one group. It throws only if it took none, and then the leader has left the queue. */
  private void lead(Waiter me, Deadline deadline) {
    List<Waiter> group = new ArrayList<>();
    try {
      if (me.answer == null) { // the last leader may just have answered it
        // Taken only once the turn to write has come, so that until then each can still give up.
        List<Supplier<Status>> answers =
            writes.run(
                deadline,
                this::patienceOfTheFirst,
                this::expectedReads,
                transaction -> CommitGroup.decide(transaction, settings, take(group)));
        listener.groupCommitted(answers.size());
        for (int i = group.size() - 1; i >= 0; i--) {
          if (i < answers.size()) {
            group.get(i).answer = answers.get(i);
          } else {
            putBack(group.get(i));
          }
        }
      }
    } catch (RuntimeException | Error e) {
      if (group.isEmpty() && e instanceof DamagedStorageException) {
        take(group); // the keys that were read ahead are theirs, and need not be the leader's
      }
      if (group.isEmpty()) {
        leave(me);
        throw e;
      }
      for (int i = group.size() - 1; i >= 0; i--) {
        fail(group.get(i), e, group.size() > 1);
      }
    } finally {
      led.set(false);
      wakeNextLeader();
      group.stream()
          .filter(waiter -> !waiter.equals(me))
          .forEach(waiter -> LockSupport.unpark(waiter.thread));
    }
  }

  /** The leader's own batch need not be in the group that it commits. */
  private Duration patienceOfTheFirst() {
    synchronized (waiting) {
      return waiting.element().deadline.remaining();
    }
  }

  private List<byte[]> expectedReads() {
    synchronized (waiting) {
      List<Waiter> next = next(Integer.MAX_VALUE);
      expected = next.size();
      return CommitGroup.reads(entrants(next));
    }
  }

  /** Those that have come since cost another round trip, which pays only if they are many. */
  private List<CommitGroup.PendingCommit> take(List<Waiter> group) {
    synchronized (waiting) {
      group.addAll(next(waiting.size() < 2 * expected ? expected : Integer.MAX_VALUE));
      group.forEach(unused -> waiting.remove());
    }
    return entrants(group);
  }

  private List<Waiter> next(int most) {
    List<Waiter> next = new ArrayList<>();
    int operations = 0;
    for (Waiter waiter : waiting) {
      next.add(waiter);
      operations += waiter.entrant.batch().operations().size();
      if (next.get(0).alone
          || next.size() >= most
          || settings.thresholds().isReached(Threshold.GROUP_BATCHES, next.size())
          || settings.thresholds().isReached(Threshold.GROUP_OPERATIONS, operations)) {
        break;
      }
    }
    return next;
  }

  private static List<CommitGroup.PendingCommit> entrants(List<Waiter> group) {
    return group.stream().map(waiter -> waiter.entrant).toList();
  }

  /** One batch may have caused the failure. Trying each alone spares the others. */
  private void fail(Waiter waiter, Throwable failure, boolean inCompany) {
    if (failure instanceof ProblemException problem
        && !(inCompany && mayConcernOneBatch(problem))) {
      waiter.answer =
          () -> {
            throw problem;
          };
    } else if (inCompany) {
      waiter.alone = true;
      if (!(failure instanceof ProblemException || failure instanceof DamagedStorageException)) {
        waiter.inDoubt = true;
      }
      putBack(waiter);
    } else if (failure instanceof DamagedStorageException damage && !waiter.inDoubt) {
      waiter.answer =
          () -> {
            throw damage;
          };
    } else {
      waiter.answer =
          () -> {
            throw new IllegalStateException(
                "Batch " + waiter.entrant.batchId() + " could not be committed.", failure);
          };
    }
  }

  private static boolean mayConcernOneBatch(ProblemException problem) {
    return problem.code() == ProblemCode.STORAGE_FULL
        || problem instanceof HugeValuePermits.NoPermitException;
  }

  private void putBack(Waiter waiter) {
    synchronized (waiting) {
      waiting.addFirst(waiter);
    }
  }

  private boolean leave(Waiter waiter) {
    synchronized (waiting) {
      return waiting.remove(waiter);
    }
  }

  private void wakeNextLeader() {
    Waiter next;
    synchronized (waiting) {
      next = waiting.peek();
    }
    if (next != null) {
      LockSupport.unpark(next.thread);
    }
  }
}
