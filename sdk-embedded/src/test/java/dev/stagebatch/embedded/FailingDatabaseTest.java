package dev.stagebatch.embedded;

import static dev.stagebatch.embedded.Counter.COUNTER;
import static dev.stagebatch.embedded.Counter.VALUE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** An embedded client retries and reports as an HTTP client does when its database fails. */
class FailingDatabaseTest {
  private final IOException cause = new IOException("The connection was reset.");

  private enum Fault {
    NONE,
    REFUSE,
    FULL,
    LOSE_REPLY
  }

  /** What happens to this thread's next writes. The last fault repeats. */
  private final Deque<Fault> faults = new ArrayDeque<>(List.of(Fault.NONE));

  private final EmbeddedStore store =
      EmbeddedStore.builder("test.db").timeout(Duration.ofMillis(500)).open(new FailingStorage());
  private final MyClient client = store.client();

  @BeforeEach
  void writeTheCounter() {
    client.write(COUNTER, Counter.ZERO);
  }

  @AfterEach
  void close() {
    store.close();
  }

  @Test
  void aCommitWhoseReplyIsLostIsRetriedUnderItsIdAndAppliedOnce() {
    increment(Fault.REFUSE, Fault.LOSE_REPLY, Fault.REFUSE, Fault.NONE);

    assertThat(value()).isEqualTo(1);
  }

  @Test
  void aCommitThatIsAlwaysRefusedIsKnownNotToBeApplied() {
    assertThatThrownBy(() -> increment(Fault.REFUSE))
        .isInstanceOf(StoreUnavailableException.class)
        .hasMessageContaining("ran out of time")
        .hasRootCause(cause);

    assertThat(value()).isZero();
  }

  @Test
  void aFullDiskIsNotRetried() {
    assertThatThrownBy(() -> increment(Fault.FULL, Fault.NONE))
        .isInstanceOf(StoreUnavailableException.class)
        .hasMessageContaining("disk is full");

    assertThat(value()).isZero();
  }

  @Test
  void refusalsAfterALostReplyLeaveTheOutcomeUnknownUntilItIsAskedFor() {
    OutcomeUnknownException unknown =
        catchThrowableOfType(
            OutcomeUnknownException.class, () -> increment(Fault.LOSE_REPLY, Fault.REFUSE));

    assertThat(client.staged(unknown.batchId()).discard().state()).isEqualTo(BatchState.COMPLETED);
    assertThat(value()).isEqualTo(1);
  }

  private void increment(Fault... next) {
    faults.clear();
    faults.addAll(List.of(next));
    client.apply(BatchRequest.builder().increment(COUNTER, "a", VALUE, 1L).build());
  }

  private long value() {
    return client.find(COUNTER, "a").orElseThrow().value();
  }

  private final class FailingStorage implements Storage {
    private final Storage real = new MemoryStorage();
    private final Thread test = Thread.currentThread();

    @Override
    public <R> R read(Function<Snapshot, R> work) {
      return real.read(work);
    }

    @Override
    public <R> R write(String name, Deadline deadline, List<byte[]> keys, Work<R> work) {
      return switch (nextFault()) {
        case NONE -> real.write(name, deadline, keys, work);
        case REFUSE -> throw Storage.unavailable(cause);
        case FULL -> throw Storage.full(cause);
        case LOSE_REPLY -> {
          real.write(name, deadline, keys, work);
          throw Storage.outcomeUnknown(cause);
        }
      };
    }

    private Fault nextFault() {
      if (!Thread.currentThread().equals(test)) {
        return Fault.NONE;
      }
      return faults.size() > 1 ? faults.remove() : faults.element();
    }

    @Override
    public StorageHealth health() {
      return real.health();
    }

    @Override
    public void close() {
      real.close();
    }
  }
}
