package dev.stagebatch.benchmarks;

import com.zaxxer.hikari.HikariDataSource;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.benchmarks.Report.Target;
import dev.stagebatch.http.MyClientProvider;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;

/** The rows about one number that all threads raise at once. */
final class HotCounter {
  private static final String INCREMENT = "increment";
  private static final String WRITE = "plain write";
  private static final String JDBC = "JDBC";
  private static final Field<Long> N = Field.of("n", Long.class);
  private static final ResourceType<Counter> COUNTER =
      ResourceType.of("counter", Counter.class, Counter::id);

  record Counter(String id, long n) {}

  private HotCounter() {}

  static void run(Systems systems, Systems.Database database, Sizes sizes, Report report)
      throws Exception {
    String url = systems.serve(database).url();
    AtomicLong increments = new AtomicLong();
    AtomicLong writes = new AtomicLong();
    try (MyClient client = MyClientProvider.at(url).createClient();
        HikariDataSource pool = new HikariDataSource()) {
      client.create(COUNTER, new Counter("hot", 0));
      pool.setJdbcUrl(systems.postgresDatabase());
      pool.setMaximumPoolSize(Sizes.THREADS);
      execute(pool, "CREATE TABLE counter (id text PRIMARY KEY, n bigint NOT NULL)");
      execute(pool, "INSERT INTO counter VALUES ('hot', 0)");
      Map<String, Load.Call> sides = new TreeMap<>();
      sides.put(
          INCREMENT,
          () -> {
            client.increment(COUNTER, "hot", N, 1L);
            increments.incrementAndGet();
          });
      // Also to one resource, which is the fastest that a write can be.
      sides.put(WRITE, () -> client.write(COUNTER, new Counter("plain", writes.incrementAndGet())));
      sides.put(JDBC, () -> execute(pool, "UPDATE counter SET n = n + 1 WHERE id = 'hot'"));
      report.add(
          "one hot counter, 16 threads, " + database.title,
          Series.measure(sizes, sides, Sizes.THREADS, sizes.warmUp().dividedBy(2), Load.Call::run),
          List.of(new Target(INCREMENT, WRITE, 0.8), new Target(INCREMENT, JDBC, 2)));
      Sides.check("the counter", increments.get(), client.find(COUNTER, "hot").orElseThrow().n());
    }
  }

  private static void execute(HikariDataSource pool, String sql) throws SQLException {
    try (Connection connection = pool.getConnection();
        PreparedStatement statement = connection.prepareStatement(sql)) {
      statement.execute();
    }
  }
}
