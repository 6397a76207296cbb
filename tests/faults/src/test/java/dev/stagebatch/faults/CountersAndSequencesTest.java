package dev.stagebatch.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchState;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.http.MyClientProvider;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Sixteen threads count under keys that do not exist yet, and draw numbers, while messages are lost
 * and the server is killed. {@code -Dstagebatch.long} runs more calls and kills, on each database.
 */
@Timeout(value = 15, unit = TimeUnit.MINUTES)
class CountersAndSequencesTest {
  private static final int THREADS = 16;
  private static final int KEYS = 100;
  private static final int KILLS = FaultRun.FULL ? 5 : 1;
  private static final int CALLS = FaultRun.FULL ? 4000 : 400;

  /** This many calls in a row go to one key, so that they race to create it. */
  private static final int RIVALS = 4;

  /** Short, so that calls do give up. */
  private static final Duration TIMEOUT = Duration.ofSeconds(1);

  private static final String SEQUENCE = "visit";
  private static final Field<Long> VISITS = Field.of("visits", Long.class);
  private static final ResourceType<Counter> COUNTER =
      ResourceType.of("counter", Counter.class, Counter::id);

  record Counter(String id, long visits) {}

  private final Queue<Long> numbers = new ConcurrentLinkedQueue<>();
  private final AtomicInteger blockCalls = new AtomicInteger();
  private final AtomicInteger blockRuns = new AtomicInteger();
  private final AtomicInteger settledAsApplied = new AtomicInteger();

  @TempDir Path directory;

  static List<DatabaseKind> databases() {
    return FaultRun.FULL ? List.of(DatabaseKind.values()) : List.of(DatabaseKind.SQLITE);
  }

  @ParameterizedTest
  @MethodSource("databases")
  void countsAreExactAndNoNumberRepeats(DatabaseKind database) throws Exception {
    MishapPlan plan = new MishapPlan(FaultRun.SEED, 1);
    try (Nodes nodes = new Nodes(1, database.create(directory));
        FaultProxy proxy = new FaultProxy(nodes, plan)) {
      visitWhileKilling(nodes, proxy);
      assertThat(proxy.deliverKeptCopies()).isNotEmpty().noneMatch(line -> line.contains(" 5"));

      try (MyClient direct = MyClientProvider.at(nodes.anyUrl()).createClient()) {
        assertThat(direct.query(Query.of(COUNTER)))
            .hasSize(KEYS)
            .allSatisfy(counter -> assertThat(counter.visits()).isEqualTo(CALLS / KEYS));
        assertThat(direct.nextNumber(SEQUENCE)).isGreaterThan(Collections.max(numbers));
      }
      nodes.assertDatabaseIsSound();
    }

    assertThat(blockRuns).as("runs of a block").hasValue(blockCalls.get());
    assertThat(numbers).hasSize(CALLS).doesNotHaveDuplicates();
    assertThat(plan.counts()).containsKeys(Mishap.DROP_REPLY, Mishap.CUT_REPLY, Mishap.REPEAT);
    assertThat(settledAsApplied).as("commits whose every reply was lost").hasPositiveValue();
    assertThat(Collections.max(numbers)).as("lost numbers leave gaps").isGreaterThan(CALLS);
    System.out.printf(
        "Counters on %s, seed %d: %d visits in %d blocks, %d settled as applied, highest number %d, %d kills, %s%n",
        database,
        FaultRun.SEED,
        CALLS,
        blockCalls.get(),
        settledAsApplied.get(),
        Collections.max(numbers),
        KILLS,
        plan.counts());
  }

  private void visitWhileKilling(Nodes nodes, FaultProxy proxy) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try (MyClient client = MyClientProvider.at(proxy.url()).timeout(TIMEOUT).createClient()) {
      List<Future<?>> visits = new ArrayList<>();
      for (int i = 0; i < CALLS; i++) {
        String key = "page-" + i / RIVALS % KEYS;
        visits.add(threads.submit(() -> visit(client, key)));
      }
      for (int kill = 1; kill <= KILLS; kill++) {
        while (numbers.size() < kill * CALLS / (KILLS + 1) && !visits.get(CALLS - 1).isDone()) {
          Thread.sleep(5);
        }
        assertThat(numbers).as("numbers drawn before a kill").hasSizeLessThan(CALLS - THREADS);
        nodes.killAndRestartOne();
      }
      for (Future<?> visit : visits) {
        visit.get();
      }
    } finally {
      threads.shutdownNow();
    }
  }

  private void visit(MyClient client, String key) {
    while (!count(client, key)) {
      // The client has guaranteed that the block was not applied, so a new call is safe.
    }
    numbers.add(untilAnswered(() -> client.nextNumber(SEQUENCE)));
  }

  /** Returns whether the block was applied. */
  private boolean count(MyClient client, String key) {
    blockCalls.incrementAndGet();
    try {
      client.runInTransaction(
          tx -> {
            blockRuns.incrementAndGet();
            tx.createIfAbsent(COUNTER, new Counter(key, 0));
            tx.increment(COUNTER, key, VISITS, 1L);
          });
      return true;
    } catch (StoreUnavailableException e) {
      return false;
    } catch (OutcomeUnknownException e) {
      BatchState state = untilAnswered(() -> client.staged(e.batchId()).discard().state());
      if (state == BatchState.COMPLETED) {
        settledAsApplied.incrementAndGet();
      }
      return state == BatchState.COMPLETED;
    }
  }

  private static <T> T untilAnswered(Supplier<T> call) {
    while (true) {
      try {
        return call.get();
      } catch (StoreUnavailableException | OutcomeUnknownException e) {
        // The call has already waited for the client's timeout.
      }
    }
  }
}
