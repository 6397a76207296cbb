package dev.stagebatch.examples.recipes;

import static dev.stagebatch.examples.recipes.JobQueue.DUE_AT;
import static dev.stagebatch.examples.recipes.JobQueue.JOB;
import static dev.stagebatch.examples.recipes.JobQueue.LEASE;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.Resources;
import dev.stagebatch.examples.recipes.JobQueue.Claim;
import dev.stagebatch.examples.recipes.JobQueue.Job;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import dev.stagebatch.testkit.Fault;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The tests that count attempts run 16 workers against a real server. */
@Timeout(600)
@ExtendWith(MockStoreExtension.class)
class JobQueueTest {
  private static final int WORKERS = 16;
  private static final int JOBS = Boolean.getBoolean("stagebatch.long") ? 1000 : 400;
  private static final int LONGEST_PAUSE_MILLIS = 5000;
  private static final Instant NOW = Instant.parse("2026-03-02T12:00:00Z");

  private final AtomicInteger attempts = new AtomicInteger();
  private final Queue<String> done = new ConcurrentLinkedQueue<>();
  private final CountDownLatch jobsLeft = new CountDownLatch(JOBS);

  @TempDir Path directory;

  enum Clients {
    ONE_SHARED,
    ONE_EACH
  }

  @ParameterizedTest
  @EnumSource
  void aJobTakesUnderOneAndAHalfAttempts(Clients clients) throws Exception {
    assertThat(attemptsPerJob("The recipe", clients, JOBS, this::runByRecipe)).isLessThan(1.5);
  }

  @Test
  void soDoesAJobThatArrivesWhileTheWorkersAreIdle() throws Exception {
    assertThat(attemptsPerJob("The recipe", Clients.ONE_EACH, 0, this::runByRecipe))
        .isLessThan(1.5);
  }

  @ParameterizedTest
  @EnumSource
  @EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
  void takingTheFirstJobInABlockTakesMore(Clients clients) throws Exception {
    assertThat(attemptsPerJob("The first job in a block", clients, JOBS, this::runFirstJob))
        .isGreaterThan(1.5);
  }

  /** By chance alone, this fails once in five million runs. */
  @Test
  void anOldJobIsClaimedAlthoughNewOnesKeepArriving(MockStore store, MyClient client) {
    int backlog = 3 * JobQueue.CANDIDATES;
    addJobs(client, backlog);
    BitSet claimed = new BitSet();

    for (int claims = 0; claimed.nextClearBit(0) < JobQueue.CANDIDATES; claims++) {
      int number = Integer.parseInt(JobQueue.claim(client, NOW).orElseThrow().job().task());
      claimed.set(number);
      addJob(client, backlog + claims);

      assertThat(number).as("one of the oldest").isLessThan(JobQueue.CANDIDATES + claims);
      assertThat(claims).isLessThan(2000);
    }
    assertThat(store.scans()).isEmpty();
  }

  @Test
  void aDeadWorkersJobComesBackAndOnlyItsNewWorkerCanFinishIt(MyClient client) {
    JobQueue.add(client, "mail", NOW);
    Claim abandoned = JobQueue.claim(client, NOW).orElseThrow();
    assertThat(JobQueue.claim(client, NOW.plus(LEASE).minusSeconds(1))).isEmpty();

    Claim second = JobQueue.claim(client, NOW.plus(LEASE)).orElseThrow();

    assertThatThrownBy(() -> JobQueue.finish(client, abandoned))
        .isInstanceOf(BatchRejectedException.class);
    JobQueue.finish(client, second);
    assertThatThrownBy(() -> JobQueue.finish(client, abandoned))
        .isInstanceOf(BatchRejectedException.class);
    assertThat(client.count(Query.of(JOB))).isZero();
  }

  @Test
  void aClaimSurvivesALostReply(MockStore store, MyClient client) {
    JobQueue.add(client, "mail", NOW);
    store.failNext(Fault.DROP_REPLY);

    JobQueue.finish(client, JobQueue.claim(client, NOW).orElseThrow());

    assertThat(client.count(Query.of(JOB))).isZero();
  }

  private Optional<Job> runByRecipe(MyClient client) {
    Optional<Claim> claim = JobQueue.claim(countingBatches(client), NOW);
    claim.ifPresent(won -> JobQueue.finish(client, won));
    return claim.map(Claim::job);
  }

  private Optional<Job> runFirstJob(MyClient client) {
    Query<Job> first = Query.of(JOB).where(DUE_AT.atMost(NOW)).orderBy(DUE_AT.ascending()).limit(1);
    Optional<Job> claimed =
        client.executeInTransaction(
            tx -> {
              attempts.incrementAndGet();
              Optional<Job> job = tx.query(first).findAny();
              job.ifPresent(it -> tx.write(JOB, new Job(it.id(), it.task(), NOW.plus(LEASE))));
              return job;
            });
    claimed.ifPresent(job -> client.delete(JOB, job.id()));
    return claimed;
  }

  /** Starts the workers on the backlog, adds the other jobs singly, and waits until all are run. */
  private double attemptsPerJob(
      String name, Clients sharing, int backlog, Function<MyClient, Optional<Job>> runOneJob)
      throws Exception {
    List<MyClient> clients = new ArrayList<>();
    ExecutorService threads = Executors.newFixedThreadPool(WORKERS + 1);
    try (StoreServer server =
            StoreServer.builder().database(directory.resolve("jobs.db")).port(0).start();
        MyClient producer = MyClientProvider.at(server.url()).createClient()) {
      addJobs(producer, backlog);
      List<Callable<Boolean>> tasks = new ArrayList<>();
      for (int i = 0; i < WORKERS; i++) {
        if (sharing == Clients.ONE_EACH || clients.isEmpty()) {
          clients.add(MyClientProvider.at(server.url()).createClient());
        }
        MyClient client = clients.get(clients.size() - 1);
        tasks.add(() -> work(() -> runOneJob.apply(client)));
      }
      tasks.add(
          () -> {
            IntStream.range(backlog, JOBS).forEach(n -> addJob(producer, n));
            return true;
          });
      for (Future<Boolean> task : threads.invokeAll(tasks)) {
        task.get();
      }
    } finally {
      threads.shutdownNow();
      clients.forEach(MyClient::close);
    }
    assertThat(done).hasSize(JOBS).doesNotHaveDuplicates();
    double perJob = attempts.doubleValue() / JOBS;
    System.out.printf(
        Locale.ROOT,
        "%s, clients %s, %d of %d jobs waiting at the start: %.2f attempts a job%n",
        name,
        sharing,
        backlog,
        JOBS,
        perJob);
    assertThat(perJob).isGreaterThanOrEqualTo(1);
    return perJob;
  }

  private boolean work(Callable<Optional<Job>> runOneJob) throws Exception {
    while (jobsLeft.getCount() > 0) {
      Optional<Job> job = runOneJob.call();
      if (job.isPresent()) {
        done.add(job.get().task());
        jobsLeft.countDown();
      } else {
        jobsLeft.await(ThreadLocalRandom.current().nextInt(LONGEST_PAUSE_MILLIS), MILLISECONDS);
      }
    }
    return true;
  }

  private static void addJobs(MyClient client, int count) {
    client.runInTransaction(tx -> IntStream.range(0, count).forEach(n -> addJob(tx, n)));
  }

  private static void addJob(Resources store, int number) {
    JobQueue.add(store, Integer.toString(number), NOW.minusSeconds(3600).plusMillis(number));
  }

  private MyClient countingBatches(MyClient client) {
    InvocationHandler counter =
        (proxy, method, arguments) -> {
          if (method.getName().equals("executeBatchRequest")) {
            attempts.incrementAndGet();
          }
          try {
            return method.invoke(client, arguments);
          } catch (InvocationTargetException e) {
            throw e.getCause();
          }
        };
    return (MyClient)
        Proxy.newProxyInstance(
            MyClient.class.getClassLoader(), new Class<?>[] {MyClient.class}, counter);
  }
}
