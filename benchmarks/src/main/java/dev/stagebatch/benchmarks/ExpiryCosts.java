package dev.stagebatch.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import dev.stagebatch.benchmarks.Report.Target;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;

/**
 * The rows about small writes while overdue resources expire in the same store.
 *
 * <p>An expiry cannot be paused, yet the two sides must take turns. So the overdue resources are
 * stored as one type for each round, and no type has an expiry at first. A round registers the
 * expiry of the next type, waits for the first delete, and times the writers. The server then
 * deletes the rest of that type with no writers, before the other side has its turn.
 */
final class ExpiryCosts {
  private static final String WHILE_EXPIRING = "while resources expire";
  private static final String WITHOUT = "without expiry";
  private static final int LOADED_AT_ONCE = 10_000;
  private static final Duration LONGEST_WAIT = Duration.ofMinutes(30);
  private static final Instant FIRST_END = Instant.parse("2020-01-01T00:00:00Z");
  private static final Field<Instant> ENDS_AT = Field.of("endsAt", Instant.class);

  record Session(String id, String userId, Instant endsAt) {}

  private final MyClient client;
  private final Sizes sizes;
  private final int sessionsPerType;
  private final Queue<ResourceType<Session>> overdueTypes = new ArrayDeque<>();
  private final List<Double> deleteRatesWithWriters = new ArrayList<>();
  private final List<Double> deleteRatesAlone = new ArrayList<>();

  private ExpiryCosts(MyClient client, Sizes sizes) {
    this.client = client;
    this.sizes = sizes;
    this.sessionsPerType = sizes.bulk() / sizes.rounds();
  }

  static void run(Systems systems, Systems.Database database, Sizes sizes, Report report)
      throws Exception {
    try (SdkSide store = new SdkSide(systems.serve(database).url(), "expiry")) {
      new ExpiryCosts(store.client(), sizes).compare(database, report);
    }
  }

  private void compare(Systems.Database database, Report report) throws Exception {
    for (int round = 0; round <= sizes.rounds(); round++) { // one more, for the warm-up
      overdueTypes.add(storeOverdueSessions("session-" + round));
    }
    warmUp();
    Map<String, Callable<Load.Sample>> sides = new LinkedHashMap<>();
    sides.put(WHILE_EXPIRING, this::writeWhileExpiring);
    sides.put(WITHOUT, () -> write(sizes.round()));
    report.add(
        String.format(
            Locale.ROOT,
            "one small write, 16 threads, %,d resources expire in %d turns, %s",
            sessionsPerType * sizes.rounds(),
            sizes.rounds(),
            database.title),
        Series.interleave(sizes.rounds(), sides, Callable::call),
        List.of(new Target(WHILE_EXPIRING, WITHOUT, 0.7)));
    double withWriters = Series.median(deleteRatesWithWriters);
    double alone = Series.median(deleteRatesAlone);
    report.note(
        String.format(
            Locale.ROOT,
            "On %s, %,.0f resources expire in a second beside 16 writers, and %,.0f without writers: %s times as many.",
            database.title,
            withWriters,
            alone,
            Report.roundedDown(alone / withWriters)));
  }

  private void warmUp() throws Exception {
    write(sizes.warmUp());
    writeWhileExpiring();
    deleteRatesWithWriters.clear();
    deleteRatesAlone.clear();
  }

  private Load.Sample writeWhileExpiring() throws Exception {
    ResourceType<Session> type = overdueTypes.remove();
    client.write(type.expiresAt(ENDS_AT), session(0));
    awaitDeleted(type, 0); // the server first builds the expiry's index, which is not measured

    long startVersion = client.history().version();
    long startNanos = System.nanoTime();
    Load.Sample writes = write(sizes.round());
    long stopVersion = client.history().version();
    long stopNanos = System.nanoTime();
    awaitDeleted(type, sessionsPerType - 1);
    long endNanos = System.nanoTime();

    int deletedAtStart = deletedAt(startVersion, type);
    int deletedAtStop = deletedAt(stopVersion, type);
    if (deletedAtStop == sessionsPerType) {
      throw new IllegalStateException("All of " + type + " expired before the round had ended.");
    }
    deleteRatesWithWriters.add((deletedAtStop - deletedAtStart) * 1e9 / (stopNanos - startNanos));
    deleteRatesAlone.add((sessionsPerType - deletedAtStop) * 1e9 / (endNanos - stopNanos));
    Sides.check("the expired sessions", 0, client.count(Query.of(type)));
    Thread.sleep(sizes.round().toMillis()); // keeps the database's clean-up out of the next round
    return writes;
  }

  private Load.Sample write(Duration duration) throws Exception {
    return Load.during(
        duration,
        Sizes.THREADS,
        () ->
            client.write(
                SdkSide.ACCOUNT,
                new Account(Account.randomId(), ThreadLocalRandom.current().nextLong())));
  }

  private ResourceType<Session> storeOverdueSessions(String name) {
    ResourceType<Session> type = ResourceType.of(name, Session.class, Session::id);
    for (int first = 0; first < sessionsPerType; first += LOADED_AT_ONCE) {
      List<Session> sessions =
          IntStream.range(first, Math.min(first + LOADED_AT_ONCE, sessionsPerType))
              .mapToObj(ExpiryCosts::session)
              .toList();
      client.apply(BatchRequest.builder().writeAll(type, sessions).build());
    }
    return type;
  }

  private void awaitDeleted(ResourceType<Session> type, int number) throws InterruptedException {
    long start = System.nanoTime();
    while (exists(client, type, number)) {
      if (System.nanoTime() - start > LONGEST_WAIT.toNanos()) {
        throw new IllegalStateException("The server does not expire " + type + ".");
      }
      Thread.sleep(10);
    }
  }

  /** The server deletes the oldest first, so a binary search tells how many had gone. */
  private int deletedAt(long version, ResourceType<Session> type) {
    Reads snapshot = client.history().at(version);
    int low = 0;
    int high = sessionsPerType;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (exists(snapshot, type, middle)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  private static boolean exists(Reads store, ResourceType<Session> type, int number) {
    return store.find(type, session(number).id()).isPresent();
  }

  /** The times rise with the number, and the ids are scattered, as those of real sessions are. */
  private static Session session(int number) {
    String id = UUID.nameUUIDFromBytes(Integer.toString(number).getBytes(UTF_8)).toString();
    return new Session(id, "user-" + number % 1000, FIRST_END.plusSeconds(number));
  }
}
