package dev.stagebatch.store.commit;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.layout.Sequences;
import dev.stagebatch.store.storage.Storage;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Draws numbers from one store's sequences. The caller whose turn it is also draws for all who are
 * waiting, so that concurrent callers share one flush to disk. A failure can only leave a gap.
 */
public final class SequenceQueue {

  private final WriteTransactionRunner writes;
  private final Queue<Draw> waiting = new ConcurrentLinkedQueue<>();
  private final ReentrantLock turn = new ReentrantLock(true);

  private static final class Draw {
    final String sequence;

    /** Null until the drawn number is durable. Guarded by {@code turn}. */
    @Nullable OptionalLong number;

    Draw(String sequence) {
      this.sequence = sequence;
    }
  }

  SequenceQueue(WriteTransactionRunner writes) {
    this.writes = writes;
  }

  /** Returns the sequence's next number, once no restart can give that number again. */
  public long next(String sequence, Deadline deadline) {
    Draw own = new Draw(sequence);
    waiting.add(own);
    try {
      Storage.lock(turn, deadline);
    } catch (ProblemException busy) {
      waiting.remove(own);
      throw busy;
    }
    try {
      if (own.number == null) {
        drawForAll(own, deadline);
      }
      return requireNonNull(own.number)
          .orElseThrow(
              () ->
                  new IllegalArgumentException(
                      "The sequence " + sequence + " has given its last number."));
    } finally {
      turn.unlock();
    }
  }

  private void drawForAll(Draw own, Deadline deadline) {
    Set<Draw> draws = new LinkedHashSet<>(List.of(own));
    for (Draw other = waiting.poll(); other != null; other = waiting.poll()) {
      draws.add(other);
    }
    Iterator<OptionalLong> numbers =
        writes
            .run(
                deadline,
                transaction ->
                    draws.stream()
                        .map(draw -> Sequences.next(transaction.rows(), draw.sequence))
                        .toList())
            .iterator();
    draws.forEach(draw -> draw.number = numbers.next());
  }
}
