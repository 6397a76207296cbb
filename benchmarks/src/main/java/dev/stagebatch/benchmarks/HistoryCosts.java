package dev.stagebatch.benchmarks;

import static dev.stagebatch.benchmarks.SdkSide.ACCOUNT;
import static java.util.Objects.requireNonNull;

import dev.stagebatch.Follower;
import dev.stagebatch.Reads;
import dev.stagebatch.benchmarks.Report.Target;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** The rows about history on one database: writing it, reading it, and following it. */
record HistoryCosts(Systems systems, Systems.Database database, Sizes sizes, Report report) {
  private static final String WITH = "with history";
  private static final String WITHOUT = "without history";
  private static final String PLAIN = "the present";
  private static final String RECENT = "a recent version";
  private static final String CHANGED = "a recent version, all changed since";
  private static final String LONGER = "the same with ten times the history";

  /** How often each account is rewritten for the shorter history. */
  private static final int VERSIONS = 5;

  void run(@Nullable Path baselineJar) throws Exception {
    Systems.Server server = systems.serve(database);
    if (baselineJar == null) {
      report.note("The cost of writing history was not measured. It needs --baseline-jar.");
    } else {
      new WriteComparison(systems, database, sizes, report)
          .compare(server.url(), baselineJar, new Target(WITH, WITHOUT, 0.85));
    }
    finds(server.url());
    following(server.url(), server.url(), "");
    if (database == Systems.Database.POSTGRESQL) {
      following(server.url(), systems.serve(server.database()).url(), " on another node");
    }
  }

  private void finds(String url) throws Exception {
    try (SdkSide shorter = new SdkSide(url, "shorter");
        SdkSide longer = new SdkSide(url, "longer")) {
      long last = rewrite(shorter, VERSIONS);
      rewriteAHundredth(shorter);
      Map<String, Reads> sides = new LinkedHashMap<>();
      sides.put(PLAIN, shorter.client());
      sides.put(RECENT, shorter.client().history().at(last));
      sides.put(CHANGED, shorter.client().history().at(last - 1));
      sides.put(LONGER, longer.client().history().at(rewrite(longer, 10 * VERSIONS) - 1));
      Sides.check(
          "an old balance",
          VERSIONS - 1,
          requireNonNull(sides.get(CHANGED))
              .find(ACCOUNT, Account.randomId())
              .orElseThrow()
              .balance());
      report.add(
          "one find, 16 threads, " + database.title,
          Series.measure(
              sizes,
              sides,
              Sizes.THREADS,
              sizes.warmUp().dividedBy(10),
              side ->
                  Sides.check(
                      "a find", 1, side.find(ACCOUNT, Account.randomId()).stream().count())),
          List.of(
              new Target(RECENT, PLAIN, 0.7),
              new Target(CHANGED, PLAIN, 0.7),
              new Target(LONGER, PLAIN, 0.7)));
    }
  }

  /** Gives every account that many versions, and returns the last. */
  private static long rewrite(SdkSide side, int versions) {
    for (long balance = 1; balance <= versions; balance++) {
      long amount = balance - Account.OPENING_BALANCE;
      side.open(Account.all().stream().map(account -> account.plus(amount)).toList());
    }
    return side.client().history().version();
  }

  private static void rewriteAHundredth(SdkSide side) {
    side.open(Account.all().subList(0, Account.COUNT / 100));
  }

  /** Times a write, and from its start to the follower's having the changed value in its hands. */
  private void following(String writerUrl, String followerUrl, String where) throws Exception {
    ExecutorService thread = Executors.newSingleThreadExecutor();
    try (SdkSide writer = new SdkSide(writerUrl, "followed");
        SdkSide reader = new SdkSide(followerUrl, "followed")) {
      Follower follower = reader.client().history().follower("timer");
      follower.startAfter(writer.client().history().version());
      Histogram writes = new Histogram(3);
      Histogram arrivals = new Histogram(3);
      int count = sizes.bulk() / 2000;
      for (int i = -count; i < count; i++) {
        AtomicLong arrived = new AtomicLong();
        Future<Integer> poll =
            thread.submit(
                () ->
                    follower.poll(
                        Duration.ofMinutes(1),
                        (commit, tx) -> {
                          Sides.check("a commit", 1, commit.changes(ACCOUNT).toList().size());
                          arrived.set(System.nanoTime());
                        }));
        TimeUnit.MILLISECONDS.sleep(i < 0 ? 0 : ThreadLocalRandom.current().nextInt(2, 30));
        long start = System.nanoTime();
        writer.open(List.of(new Account("timed", start)));
        long written = System.nanoTime();
        Sides.check("a poll", 1, poll.get());
        if (i >= 0) {
          writes.recordValue((written - start) / 1000);
          arrivals.recordValue((arrived.get() - start) / 1000);
        }
      }
      double write = writes.getValueAtPercentile(50) / 1000.0;
      double arrival = arrivals.getValueAtPercentile(50) / 1000.0;
      report.note(
          String.format(
              Locale.ROOT,
              "On %s, a waiting follower%s has a change %.2f ms after the start of its write, which takes %.2f ms: %.1f times as long (%s 3).",
              database.title,
              where,
              arrival,
              write,
              arrival / write,
              arrival <= 3 * write ? "meets" : "**misses**"));
    } finally {
      thread.shutdownNow();
    }
  }
}
