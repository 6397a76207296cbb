package dev.stagebatch.database.sql;

import static dev.stagebatch.database.Wire.assertRefused;
import static dev.stagebatch.database.Wire.batch;
import static dev.stagebatch.database.Wire.delete;
import static dev.stagebatch.database.Wire.export;
import static dev.stagebatch.database.Wire.write;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchState;
import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.database.DatabaseCopier;
import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.database.postgres.PostgresDatabase;
import dev.stagebatch.database.sqlite.SqliteFileOpener;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Rows that a release wrote open whole in this one. Never regenerate a fixture: add another. */
class StoredFormatTest {
  private static final Clock THEN =
      Clock.fixed(Instant.parse("2026-12-21T00:00:00Z"), ZoneOffset.UTC);
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource({"sqlite, 979470274", "postgresql, -1950080030"})
  void format1(String dialect, int checksum) throws Exception {
    String url = newDatabase(dialect, "1.db");
    Flyway flyway = flyway(url, dialect);
    flyway.migrate();
    assertThat(flyway.info().current().getChecksum())
        .as("a released migration is never edited")
        .isEqualTo(checksum);
    load("format-1.sql", url);

    try (Engine engine =
        Engine.start(
            DatabaseOpener.open(url, null),
            EngineSettings.DEFAULT.withClock(THEN),
            StoreListener.NONE)) {
      Store store = engine.store("s", PATIENCE);

      assertThat(store.batches().status("ready", PATIENCE).orElseThrow().applied().version())
          .isEqualTo(4);
      assertThat(
              store
                  .batches()
                  .commit("direct", batch(write("a"), write("ü", "a"), write("gone")))
                  .outcome())
          .isInstanceOfSatisfying(
              Outcome.Applied.class,
              applied ->
                  assertThat(applied.results())
                      .extracting(OperationResult::version)
                      .containsExactly(1L, 1L, 1L));
      assertThat(store.batches().commit("rejected", batch(delete("a"))).reason().orElseThrow())
          .contains("t/ü");
      assertThat(store.batches().status("conflicted", PATIENCE).orElseThrow().outcome())
          .isEqualTo(new Outcome.Conflicted(List.of(new ConflictKey("t", "a"))));
      assertRefused(ProblemCode.BATCH_DISCARDED, () -> store.batches().submit("discarded", null));
      assertThat(store.batches().results("staged", 0))
          .containsExactly(new OperationResult(new ResourceKey("t", "s"), Effect.CREATED, 3));
      assertThat(
              store
                  .reads()
                  .read(
                      new ReadByKeysRequest(
                          List.of(new ResourceKey("t", "gone")),
                          new ReadConsistency(1L, List.of())))
                  .newer())
          .isTrue();
      assertThat(store.batches().commit("same", batch(write("ü", "a"))).applied().counts())
          .containsOnlyKeys(Effect.UNCHANGED);
      assertThat(store.batches().commit("linked", batch(delete("a"))).state())
          .isEqualTo(BatchState.REJECTED);

      Batch part =
          new Batch(
              batch(write("n", "a"), delete("s")).operations(),
              List.of(new ReadGuard.OnQuery(QuerySpec.of("t").withPrefix("a"), 1, 3)));
      store.batches().append("new", "p", part);
      store.batches().submit("new", Fingerprint.EMPTY.plus(part));
      assertThat(store.batches().status("new", PATIENCE).orElseThrow().applied().version())
          .isEqualTo(5);
      assertThat(export(store))
          .isEqualTo(
              """
          {"type":"t","id":"a","value":{"n":10.10}}
          {"type":"t","id":"n","value":{"n":10.10},"refs":[{"type":"t","id":"a"}]}
          {"type":"t","id":"r","value":{"n":10.10}}
          {"type":"t","id":"ü","value":{"n":10.10},"refs":[{"type":"t","id":"a"}]}
          """);
    }
  }

  @ParameterizedTest
  @CsvSource({"sqlite, 1", "sqlite, 2", "postgresql, 1", "postgresql, 2"})
  void anEarlierFormatIsLeftAloneUnlessItMayBeUpgraded(String dialect, String format)
      throws Exception {
    String url = newDatabase(dialect, "old.db");
    flyway(url, dialect, format).migrate();

    assertThatThrownBy(() -> DatabaseOpener.openWithoutUpgrading(url, null))
        .hasMessageContainingAll("It has format " + format, "upgrade(true)");
    assertThat(flyway(url, dialect).info().current().getVersion()).hasToString(format);

    DatabaseOpener.open(url, null).close();
    assertThat(flyway(url, dialect).info().current().getVersion()).hasToString("3");
  }

  @ParameterizedTest
  @CsvSource({"sqlite", "postgresql"})
  void aReleasedServersFlywayCanReadTheFormatOfANewDatabase(String dialect) {
    String url = newDatabase(dialect, "new.db");

    DatabaseOpener.openWithoutUpgrading(url, null).close();

    assertThat(flyway(url, dialect).info().current().getVersion()).hasToString("3");
  }

  @Test
  void aFileOfFormat2IsReadAsItIsAndGetsItsChecksumsAlsoAfterAKill() throws Exception {
    String url = newDatabase("sqlite", "2.db");
    flyway(url, "sqlite", "2").migrate();
    TestPostgres.ask(url, "DELETE FROM stagebatch_entry"); // the mark of the upgrade from format 1
    TestPostgres.ask(
        url,
        """
        WITH RECURSIVE n (i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
        INSERT INTO stagebatch_entry SELECT CAST('key' || i AS BLOB), randomblob(i % 20) FROM n
        """);
    List<String> before = entries(DatabaseOpener.openToRead(url, null));
    assertThat(TestPostgres.ask(url, "SELECT max(version) FROM stagebatch_schema_history"))
        .isEqualTo("2");

    TestPostgres.ask(
        url,
        "CREATE TRIGGER kill BEFORE UPDATE ON stagebatch_entry WHEN old.rowid = 2500 BEGIN SELECT RAISE(ABORT, 'killed'); END");
    assertThatThrownBy(() -> DatabaseOpener.open(url, null)).hasMessageContaining("killed");
    String unprotected = "SELECT count(*) FROM stagebatch_entry WHERE checksum IS NULL";
    assertThat(TestPostgres.ask(url, unprotected)).isEqualTo("3000");
    assertThat(entries(DatabaseOpener.openToRead(url, null))).isEqualTo(before);
    TestPostgres.ask(url, "DROP TRIGGER kill");

    assertThat(entries(url)).hasSize(5000).isEqualTo(before);
    assertThat(TestPostgres.ask(url, unprotected)).isEqualTo("0");
    assertThatThrownBy(
            () -> TestPostgres.ask(url, "INSERT INTO stagebatch_entry VALUES (X'01', X'')"))
        .as("how format 2 writes")
        .hasMessageContaining("has 3 columns");
  }

  /** The release's own jar does the same in the long run of the compatibility tests. */
  @Test
  void aReleasedNodeFailsToTakeItsLockFromTheFirstStepOfTheUpgradeOn() throws Exception {
    String url = TestPostgres.newDatabase();
    String lock =
        "INSERT INTO stagebatch_store VALUES ('s', 0, 0, 0) ON CONFLICT (store) DO UPDATE SET version = 0 WHERE false";
    flyway(url, "postgresql").migrate();
    TestPostgres.ask(url, lock);

    PostgresDatabase.open(url, null, OpenMode.SERVE).close();

    assertThatThrownBy(() -> TestPostgres.ask(url, lock)).hasMessageContaining("does not exist");
  }

  @Test
  void aNodeOfFormat2FailsToTakeItsLockOnceTheDatabaseIsUpgraded() throws Exception {
    String url = TestPostgres.newDatabase();
    String lock =
        "INSERT INTO stagebatch_lock VALUES ('s') ON CONFLICT (store) DO UPDATE SET unused = NULL WHERE false";
    flyway(url, "postgresql", "2").migrate();
    TestPostgres.ask(url, lock);

    PostgresDatabase.open(url, null, OpenMode.SERVE).close();

    assertThatThrownBy(() -> TestPostgres.ask(url, lock)).hasMessageContaining("does not exist");
  }

  @Test
  void anUpgradeOutwaitsAReleasedNodesExport() throws Exception {
    String url = TestPostgres.newDatabase();
    flyway(url, "postgresql").migrate();
    load("format-1.sql", url);
    String waiting =
        "SELECT xact_start FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'";
    CompletableFuture<List<String>> upgraded;

    try (Connection export = DriverManager.getConnection(url);
        Statement statement = export.createStatement()) {
      export.setAutoCommit(false);
      statement.execute("SELECT FROM stagebatch_resource");
      upgraded =
          CompletableFuture.supplyAsync(() -> entries(url), task -> new Thread(task).start());
      String first = await().until(() -> TestPostgres.ask(url, waiting), Objects::nonNull);

      // It begins anew, so that no statement outlasts the socket's timeout.
      await()
          .until(() -> TestPostgres.ask(url, waiting), next -> next != null && !next.equals(first));
    }

    assertThat(upgraded.get()).hasSizeGreaterThan(25);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sqlite", "postgresql"})
  void anUpgradeThatStopsAfterAnyStepGoesOnToTheSameEntries(String dialect) throws Exception {
    List<String> urls = List.of(newDatabase(dialect, "whole"), newDatabase(dialect, "stopped"));
    for (String url : urls) {
      flyway(url, dialect).migrate();
      load("format-1.sql", url);
    }

    int stops = 0;
    try (SqlDatabase database =
        dialect.equals("sqlite")
            ? SqliteFileOpener.open(
                directory.resolve("stopped"), OpenMode.SERVE, Thresholds.DEFAULT)
            : PostgresDatabase.open(urls.get(1), null, OpenMode.SERVE)) {
      assertThatThrownBy(() -> DatabaseCopier.run(urls.get(1), "unused", null, (done, total) -> {}))
          .hasMessageContaining("upgrade has not ended");
      while (!upgradesWithinOneStep(database)) {
        stops++;
      }
    }

    assertThat(stops).isGreaterThan(2 * Format1TableMapping.MOVED.size());
    assertThat(entries(urls.get(1))).hasSizeGreaterThan(25).isEqualTo(entries(urls.get(0)));
  }

  /** Lets one step commit, and fails the next when it has done all but that. */
  private static boolean upgradesWithinOneStep(SqlDatabase database) {
    AtomicInteger steps = new AtomicInteger();
    SqlDatabase failing =
        (SqlDatabase)
            Proxy.newProxyInstance(
                SqlDatabase.class.getClassLoader(),
                new Class<?>[] {SqlDatabase.class},
                (proxy, method, arguments) ->
                    database.write(
                        (String) arguments[0],
                        (Deadline) arguments[1],
                        sql -> {
                          @SuppressWarnings("unchecked")
                          boolean more =
                              ((Function<SqlConnection, Boolean>) arguments[2]).apply(sql);
                          if (more && steps.incrementAndGet() > 1) {
                            throw new CancellationException();
                          }
                          return more;
                        }));
    try {
      new Format1Upgrade(failing).run();
      return true;
    } catch (CancellationException stopped) {
      return false;
    }
  }

  private static List<String> entries(String url) {
    return entries(DatabaseOpener.open(url, null));
  }

  private static List<String> entries(Storage storage) {
    try (storage) {
      return storage.read(
          all ->
              all.first(
                  KeyRange.ALL,
                  Integer.MAX_VALUE,
                  each -> Arrays.toString(each.key()) + Arrays.toString(each.value())));
    }
  }

  private String newDatabase(String dialect, String name) {
    return dialect.equals("sqlite")
        ? "jdbc:sqlite:" + directory.resolve(name)
        : TestPostgres.newDatabase();
  }

  private static Flyway flyway(String url, String dialect) {
    return flyway(url, dialect, "1");
  }

  private static Flyway flyway(String url, String dialect, String format) {
    return Flyway.configure()
        .dataSource(url, null, null)
        .table("stagebatch_schema_history")
        .locations("classpath:dev/stagebatch/database/migrations/" + dialect)
        .target(format)
        .load();
  }

  private void load(String fixture, String url) throws IOException, SQLException {
    try (InputStream in = getClass().getResourceAsStream(fixture);
        Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      String rows = new String(in.readAllBytes(), UTF_8);
      statement.executeUpdate(
          url.contains("postgresql:")
              ? rows.replaceAll("X('[0-9A-F]*')", "decode($1, 'hex')")
              : rows);
    }
  }
}
