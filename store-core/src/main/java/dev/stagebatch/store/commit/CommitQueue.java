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
 * Implements group commit for one store. A caller that finds no commit in progress becomes the
 * leader, and commits the waiting batches in one transaction on its own thread. So a lone caller
 * needs no thread hand-off, and concurrent callers share one flush. The leader unparks each caller
 * directly, because a shared lock would wake them one after another.
 */
public final class CommitQueue {

  private final WriteTransactionRunner writes;
  private final SequenceQueue sequences;
  private final EngineSettings settings;
  private final StoreListener listener;
  private final Deque<Waiter> waiting = new ArrayDeque<>();
  private final AtomicBoolean hasLeader = new AtomicBoolean();

  /** How many waiting batches had their keys prefetched when the store's lock was last taken. */
  private int prefetchedWaiters;

  private static final class Waiter {
    final CommitGroup.PendingCommit pending;
    final Deadline deadline;
    final Thread thread = Thread.currentThread();
    volatile boolean mustRunAlone;
    volatile boolean inDoubt;
    volatile @Nullable Supplier<Status> answer;

    Waiter(CommitGroup.PendingCommit pending, Deadline deadline) {
      this.pending = pending;
      this.deadline = deadline;
    }
  }

  public CommitQueue(
      WriteTransactionRunner writes, EngineSettings settings, StoreListener listener) {
    this.writes = writes;
    this.sequences = new SequenceQueue(writes);
    this.settings = settings;
    this.listener = listener;
  }

  /** Returns the runner for transactions that write to this store outside a group commit. */
  public WriteTransactionRunner writes() {
    return writes;
  }

  public SequenceQueue sequences() {
    return sequences;
  }

  /** Commits and waits for a durable outcome. The deadline limits only the wait to start. */
  public Status commit(CommitGroup.PendingCommit pending, Deadline deadline) {
    Waiter me = new Waiter(pending, deadline);
    synchronized (waiting) {
      waiting.add(me);
    }
    try {
      return awaitAnswer(me, deadline).get();
    } catch (ProblemException e) {
      // An earlier try in a group failed unexpectedly, so the batch may have been committed.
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
        } else if (hasLeader.compareAndSet(false, true)) {
          lead(me, deadline);
        } else if (!deadline.hasPassed() && !interrupted) {
          LockSupport.parkNanos(this, deadline.remaining().toNanos());
        } else if (leave(me)) {
          wakeNextLeader(); // in case this thread had been woken to lead
          throw Storage.busy();
        } else {
          LockSupport.park(this); // the batch is in a transaction, so await the outcome
        }
        interrupted |= Thread.interrupted();
      }
    } finally {
      if (interrupted) {
        me.thread.interrupt();
      }
    }
  }

  /**
   * Commits one group as the leader. This method throws only if it has dequeued no group, and then
   * it has removed the leader's own batch from the queue.
   */
  private void lead(Waiter me, Deadline deadline) {
    List<Waiter> group = new ArrayList<>();
    try {
      if (me.answer == null) { // the previous leader may have just committed this batch
        // Dequeue only once the store's lock is held, so that until then each waiter can time out.
        List<Supplier<Status>> answers =
            writes.run(
                deadline,
                this::timeLeftOfFirstWaiter,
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
        take(group); // the damaged entry may have been prefetched for any waiting batch
      }
      if (group.isEmpty()) {
        leave(me);
        throw e;
      }
      for (int i = group.size() - 1; i >= 0; i--) {
        fail(group.get(i), e, group.size() > 1);
      }
    } finally {
      hasLeader.set(false);
      wakeNextLeader();
      group.stream()
          .filter(waiter -> !waiter.equals(me))
          .forEach(waiter -> LockSupport.unpark(waiter.thread));
    }
  }

  /**
   * Returns the time left until the first waiter's deadline. The leader's own deadline would not
   * do, because the leader's batch may not be in the group that it commits.
   */
  private Duration timeLeftOfFirstWaiter() {
    synchronized (waiting) {
      return waiting.element().deadline.remaining();
    }
  }

  private List<byte[]> expectedReads() {
    synchronized (waiting) {
      List<Waiter> next = next(Integer.MAX_VALUE);
      prefetchedWaiters = next.size();
      return CommitGroup.reads(commitsOf(next));
    }
  }

  /**
   * Dequeues the batches for one transaction. Batches that arrived after the prefetch cost another
   * round trip to the database, so they join only if they at least double the number of batches.
   */
  private List<CommitGroup.PendingCommit> take(List<Waiter> group) {
    synchronized (waiting) {
      group.addAll(
          next(waiting.size() < 2 * prefetchedWaiters ? prefetchedWaiters : Integer.MAX_VALUE));
      group.forEach(unused -> waiting.remove());
    }
    return commitsOf(group);
  }

  private List<Waiter> next(int limit) {
    List<Waiter> next = new ArrayList<>();
    int operations = 0;
    for (Waiter waiter : waiting) {
      next.add(waiter);
      operations += waiter.pending.batch().operations().size();
      if (next.get(0).mustRunAlone
          || next.size() >= limit
          || settings.thresholds().isReached(Threshold.GROUP_BATCHES, next.size())
          || settings.thresholds().isReached(Threshold.GROUP_OPERATIONS, operations)) {
        break;
      }
    }
    return next;
  }

  private static List<CommitGroup.PendingCommit> commitsOf(List<Waiter> group) {
    return group.stream().map(waiter -> waiter.pending).toList();
  }

  /** Fails a waiter, or requeues it to run alone if another batch may have caused the failure. */
  private void fail(Waiter waiter, Throwable failure, boolean isInGroup) {
    if (failure instanceof ProblemException problem
        && !(isInGroup && mayConcernOneBatch(problem))) {
      waiter.answer =
          () -> {
            throw problem;
          };
    } else if (isInGroup) {
      waiter.mustRunAlone = true;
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
                "Batch " + waiter.pending.batchId() + " could not be committed.", failure);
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
