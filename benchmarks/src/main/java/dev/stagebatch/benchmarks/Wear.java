package dev.stagebatch.benchmarks;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.benchmarks.Report.Target;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;

/** The rows that compare a read of a store that has seen many deletes with one of a new store. */
final class Wear {
  private static final int WAITING = 100;
  private static final String WORN = "worn";
  private static final String NEW = "new";

  /** A worn store has this long to recover, while it is being read. */
  private static final Duration RECOVERY = Duration.ofSeconds(3);

  private record Job(String id, long due) {}

  private static final Field<Long> DUE = Field.of("due", Long.class);
  private static final ResourceType<Job> JOB =
      ResourceType.of("job", Job.class, Job::id).index(DUE);
  private static final Query<Job> HEAD = Query.of(JOB).orderBy(DUE.ascending()).limit(1);

  private final Systems systems;
  private final Systems.Database database;
  private final Sizes sizes;
  private final Report report;
  private Systems.Server server;

  Wear(Systems systems, Systems.Database database, Sizes sizes, Report report) throws Exception {
    this.systems = systems;
    this.database = database;
    this.sizes = sizes;
    this.report = report;
    this.server = systems.serve(database);
  }

  void run(Path serverJar) throws Exception {
    try (SdkSide fresh = new SdkSide(server.url(), NEW);
        SdkSide queue = new SdkSide(server.url(), "queue");
        SdkSide counter = new SdkSide(server.url(), "counter");
        SdkSide dropped = new SdkSide(server.url(), "dropped")) {
      pass(fresh.client(), 0, WAITING);
      Load.during(sizes.warmUp().dividedBy(2), 1, () -> readHead(fresh.client()));

      counter.client().write(JOB, new Job("counter", 0));
      Load.times(
          sizes.bulk() / 10,
          Sizes.THREADS,
          1,
          () -> counter.client().increment(JOB, "counter", DUE, 1L));
      compare("counter", "a counter after %,d increments", sizes.bulk() / 10);

      pass(queue.client(), 0, sizes.bulk() / 10);
      compare("queue", "a queue after %,d jobs", sizes.bulk() / 10);
      pass(queue.client(), sizes.bulk() / 10, sizes.bulk());
      compare("queue", "a queue after %,d jobs", sizes.bulk());
      compareWork(fresh.client(), queue.client());

      BatchRequest.Builder many = BatchRequest.builder();
      for (int i = 0; i < sizes.bulk(); i++) {
        many.write(JOB, job(i));
      }
      dropped.client().apply(many.build());
      drop(serverJar, "dropped");
      dropped.client().write(JOB, job(sizes.bulk()));
      compare("dropped", "a store after the drop of %,d", sizes.bulk());

      pass(queue.client(), 2 * sizes.bulk(), 2 * sizes.bulk() + sizes.bulk() / 10);
    }
    systems.stop(server);
    server = systems.serve(server.database());
    compare("queue", "a queue after %,d more jobs and a restart", sizes.bulk() / 10);
  }

  private void compare(String store, String what, int count) throws Exception {
    try (SdkSide fresh = new SdkSide(server.url(), NEW);
        SdkSide worn = new SdkSide(server.url(), store)) {
      Map<String, MyClient> sides = new TreeMap<>(Map.of(NEW, fresh.client(), WORN, worn.client()));
      add(
          "the first by index of " + String.format(Locale.ROOT, what, count),
          Series.measure(sizes, sides, 1, RECOVERY, Wear::readHead));
    }
  }

  /** Jobs pass through the worn queue on both sides, which differ in whose head they read. */
  private void compareWork(MyClient fresh, MyClient worn) throws Exception {
    AtomicLong next = new AtomicLong(sizes.bulk());
    Series.Work<MyClient> work =
        side -> {
          readHead(side);
          long number = next.getAndIncrement();
          worn.apply(
              BatchRequest.builder()
                  .write(JOB, job(number))
                  .delete(JOB, job(number - WAITING).id())
                  .build());
        };
    add(
        "a worker that reads a head, deletes a job and adds one",
        Series.measure(sizes, new TreeMap<>(Map.of(NEW, fresh, WORN, worn)), 1, RECOVERY, work));
  }

  private void add(String work, Map<String, Series> sides) {
    report.add(work + ", " + database.title, sides, List.of(new Target(WORN, NEW, 0.34)));
  }

  /** Passes the jobs from one number up to another through a queue, and leaves the last ones. */
  private static void pass(MyClient client, int from, int to) {
    List<String> waiting = client.query(Query.of(JOB)).map(Job::id).toList();
    for (int first = from; first < to; first += WAITING) {
      List<Job> jobs = LongStream.range(first, first + WAITING).mapToObj(Wear::job).toList();
      BatchRequest.Builder batch = BatchRequest.builder().writeAll(JOB, jobs);
      waiting.forEach(id -> batch.delete(JOB, id));
      client.apply(batch.build());
      waiting = jobs.stream().map(Job::id).toList();
    }
  }

  private static Job job(long number) {
    return new Job(String.format(Locale.ROOT, "j%09d", number), number);
  }

  private static void readHead(MyClient client) {
    Sides.check("the head", 1, client.query(HEAD).count());
  }

  private void drop(Path jar, String store) throws Exception {
    Process drop =
        new ProcessBuilder(
                Systems.JAVA,
                "-jar",
                jar.toString(),
                "drop",
                "--yes",
                "--store",
                store,
                "--url",
                server.url())
            .inheritIO()
            .start();
    Sides.check("the drop's exit code", 0, drop.waitFor());
  }
}
