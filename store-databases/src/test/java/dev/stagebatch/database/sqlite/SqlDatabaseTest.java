package dev.stagebatch.database.sqlite;

import static dev.stagebatch.database.Wire.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.database.Wire;
import dev.stagebatch.database.postgres.PostgresDatabase;
import dev.stagebatch.database.sql.OpenMode;
import dev.stagebatch.database.sql.SqlConnection;
import dev.stagebatch.database.sql.SqlDatabase;
import dev.stagebatch.database.sql.UncheckedSqlException;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Caller;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.engine.LargeReadPermitKind;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** Opening a database, its settings, and its locks. */
class SqlDatabaseTest {
  private static final byte[] KEY = {'*'};
  private static final Deadline PATIENT = Deadline.after(Deadline.FOREVER);

  @TempDir Path directory;

  @Test
  void sqliteCommitsWithAFullSyncToAWriteAheadLog() {
    try (SqliteDatabase sqlite =
        SqliteFileOpener.open(directory.resolve("a.db"), OpenMode.SERVE, Thresholds.DEFAULT)) {
      assertThat(setting(sqlite, "PRAGMA synchronous")).isEqualTo("2");
      assertThat(setting(sqlite, "PRAGMA journal_mode")).isEqualTo("wal");
    }
  }

  @Test
  void postgresCommitsSynchronouslyEvenWhereThatIsOffByDefault() throws SQLException {
    String url = TestPostgres.newDatabase() + "&options=-c%20synchronous_commit=off";
    try (PostgresDatabase postgres = PostgresDatabase.open(url, null, OpenMode.SERVE)) {
      execute(
          url,
          """
          CREATE TABLE levels (level text);
          CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
            $$ BEGIN INSERT INTO levels VALUES (current_setting('synchronous_commit')); RETURN NULL; END $$;
          CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON stagebatch_lock
            INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION note()""");

      assertThat(setting(postgres, "SELECT count(*) FROM levels")).isEqualTo("0");
      assertThat(setting(postgres, "SELECT level FROM levels")).isEqualTo("on");
      assertThat(postgres.<String>read(sql -> text(sql, "SHOW transaction_isolation")))
          .isEqualTo("repeatable read");
    }
  }

  @Test
  void aFailedStatementFailsTheWriteAndTheNextOneWorks() {
    try (PostgresDatabase postgres =
        PostgresDatabase.open(TestPostgres.newDatabase(), null, OpenMode.SERVE)) {
      Edit edit = new Edit(KEY, KEY, true);

      assertThatThrownBy(
              () ->
                  postgres.write(
                      "s",
                      PATIENT,
                      sql -> {
                        sql.entries().write(List.of(edit));
                        sql.entries().write(List.of(edit));
                        return true;
                      }))
          .isInstanceOf(UncheckedSqlException.class);

      assertThat(setting(postgres, "SELECT count(*) FROM stagebatch_entry WHERE key = '*'"))
          .isEqualTo("0");
    }
  }

  @Test
  void nodesMayStartAtOnceBesideOtherPeoplesTables() throws Exception {
    String url = TestPostgres.newDatabase();
    execute(url, "CREATE TABLE theirs (id int)");

    List<CompletableFuture<Storage>> nodes =
        IntStream.range(0, 4)
            .mapToObj(
                i ->
                    CompletableFuture.supplyAsync(
                        () -> DatabaseOpener.open(url, null), task -> new Thread(task).start()))
            .toList();

    for (CompletableFuture<Storage> node : nodes) {
      try (Storage storage = node.get()) {
        assertThat(storage.<Long>read(snapshot -> snapshot.count(KeyRange.ALL))).isZero();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aDatabaseFromANewerReleaseIsRefused(boolean postgres) throws SQLException {
    String url = url(postgres);
    DatabaseOpener.open(url, null).close();
    execute(
        url,
        "INSERT INTO stagebatch_schema_history (installed_rank, version, description, type, script, checksum, installed_by, execution_time, success)"
            + " VALUES (99, '999', 'later', 'SQL', 'V999__later.sql', 1, 'x', 1, true)");

    assertThatThrownBy(() -> DatabaseOpener.open(url, null))
        .hasMessageContaining("format 999, from a newer release");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aWriterHoldsUpWritersButNoReader(boolean postgres) {
    String url = url(postgres);
    try (Storage first = DatabaseOpener.open(url, null);
        Storage second = DatabaseOpener.open(url, null)) {
      first.write(
          "s",
          PATIENT,
          List.of(),
          (writer, values) -> {
            writer.write(List.of(new Edit(KEY, KEY, true)));
            assertThat(second.get(List.of(KEY))).containsOnlyNulls();
            assertRefused(
                ProblemCode.UNAVAILABLE,
                () ->
                    second.write(
                        "s",
                        Deadline.after(Duration.ofMillis(20)),
                        List.of(),
                        (other, none) -> true));
            return true;
          });

      assertThat(
              second.<byte[]>write("s", PATIENT, List.of(KEY), (writer, values) -> values.get(0)))
          .isEqualTo(KEY);
    }
  }

  @Test
  void onlyReadsThatMayBeLargeWaitForMemory() {
    try (Engine engine =
        Engine.start(
            DatabaseOpener.open(url(false), null), EngineSettings.DEFAULT, StoreListener.NONE)) {
      AtomicInteger waits = new AtomicInteger();
      Supplier<Store> request =
          () ->
              engine.store(
                  "s",
                  Duration.ofMinutes(1),
                  new Caller() {
                    private boolean admitted;

                    @Override
                    public boolean tryAcquire(LargeReadPermitKind room) {
                      return admitted;
                    }

                    @Override
                    public void await(LargeReadPermitKind room) {
                      admitted = true;
                      waits.incrementAndGet();
                    }
                  });
      Store store = request.get();
      store
          .batches()
          .commit(
              "b",
              Wire.batch(
                  Wire.write("small"),
                  "{'type':'t','id':'large','value':'" + "x".repeat(5000) + "'}"));

      assertThat(
              store
                  .reads()
                  .read(
                      new ReadByKeysRequest(
                          List.of(new ResourceKey("t", "small")), ReadConsistency.NONE))
                  .resources())
          .hasSize(1);
      assertThat(waits).hasValue(0);
      assertThat(
              store
                  .reads()
                  .read(
                      new ReadByKeysRequest(
                          List.of(new ResourceKey("t", "large")), ReadConsistency.NONE))
                  .resources())
          .hasSize(1);
      assertThat(
              request
                  .get()
                  .reads()
                  .query(new QueryRequest(QuerySpec.of("t"), 5, ReadConsistency.NONE))
                  .resources())
          .hasSize(2);
      assertThat(waits).hasValue(2);
    }
  }

  @Test
  void onPostgresAnotherStoreCommitsMeanwhile() {
    try (Storage storage = DatabaseOpener.open(TestPostgres.newDatabase(), null)) {
      boolean ran =
          storage.write(
              "s",
              PATIENT,
              List.of(),
              (writer, values) ->
                  storage.write(
                      "other",
                      Deadline.after(Duration.ofSeconds(20)),
                      List.of(),
                      (other, none) -> true));

      assertThat(ran).isTrue();
    }
  }

  @Test
  void anEncodingThatCannotHoldEveryIdIsRefused() {
    String url = TestPostgres.newDatabase("ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0");

    assertThatThrownBy(() -> DatabaseOpener.open(url, null))
        .hasMessageContaining("encoding is LATIN1");
  }

  @Test
  void noFailureShowsThePassword() {
    String missing = TestPostgres.newDatabase().replace("/test_", "/missing_");
    for (String url :
        List.of(
            missing,
            missing + "&password=hunter2",
            missing + "&pasword=hunter2",
            missing + "&password=hunter2%",
            missing.replace("//", "//me:hunter2@"),
            missing.replace("jdbc:", "").replace("//", "//me:hunter2@"),
            missing.replace("?", ";password=hunter2?"))) {
      assertThatThrownBy(() -> DatabaseOpener.open(url, "hunter2"))
          .satisfies(
              failure -> {
                StringWriter trace = new StringWriter();
                failure.printStackTrace(new PrintWriter(trace));
                assertThat(trace.toString())
                    .containsIgnoringCase("postgresql")
                    .doesNotContain("hunter2");
              });
    }
  }

  @Test
  void aFileThatIsNoDatabaseIsNamedAndLeftAlone() throws IOException {
    Path notes = Files.writeString(directory.resolve("notes.txt"), "my notes\n".repeat(100));

    assertThatThrownBy(() -> DatabaseOpener.open(notes.toString(), null))
        .hasMessageContainingAll("notes.txt", "not a database");
    assertThat(notes).hasContent("my notes\n".repeat(100));
    assertThatThrownBy(() -> DatabaseOpener.open(directory.resolve("no/a.db").toString(), null))
        .hasMessageContaining("directory does not exist");
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void sqliteFindsItsLogBehindASymbolicLink() throws IOException {
    Path link = Files.createSymbolicLink(directory.resolve("link.db"), directory.resolve("a.db"));
    Logger log = (Logger) LoggerFactory.getLogger(SqliteCheckpointer.class);
    ListAppender<ILoggingEvent> lines = new ListAppender<>();
    lines.start();
    log.addAppender(lines);
    try (SqliteDatabase sqlite = SqliteFileOpener.open(link, OpenMode.SERVE, Thresholds.DEFAULT)) {
      // A write looks at the size of the log once a second.
      await().during(Duration.ofMillis(1200)).until(() -> setting(sqlite, "SELECT 1"), "1"::equals);
    } finally {
      log.detachAppender(lines);
    }

    assertThat(lines.list).isEmpty();
  }

  /** For PostgreSQL, the contract suite counts the rows that are read. */
  @Test
  void sqliteFindsKeysAndSpansByIndex() {
    try (SqliteDatabase sqlite =
        SqliteFileOpener.open(directory.resolve("a.db"), OpenMode.SERVE, Thresholds.DEFAULT)) {
      List<String> steps = sqlite.read(SqlDatabaseTest::plans);

      assertThat(steps)
          .noneMatch(step -> step.startsWith("SCAN stagebatch") || step.contains("TEMP B-TREE"))
          .anyMatch(step -> step.contains("(key=?)"))
          .filteredOn(step -> step.contains("(key>? AND key<?)"))
          .hasSize(2);
    }
  }

  private static List<String> plans(SqlConnection sql) {
    List<String> steps = new ArrayList<>();
    SqlConnection explaining =
        (SqlConnection)
            Proxy.newProxyInstance(
                SqlConnection.class.getClassLoader(),
                new Class<?>[] {SqlConnection.class},
                (proxy, method, arguments) ->
                    sql.query(
                        "EXPLAIN QUERY PLAN " + arguments[0],
                        List.copyOf((List<?>) arguments[1]),
                        row -> steps.add(row.getString(4))));
    Snapshot snapshot = new SqliteEntryTable(explaining);
    assertThat(snapshot.get(Collections.nCopies(43, KEY))).hasSize(43);
    for (Snapshot.Direction direction : Snapshot.Direction.values()) {
      snapshot.scan(List.of(KeyRange.ALL), direction, 10, entry -> true);
    }
    return steps;
  }

  private String url(boolean postgres) {
    return postgres ? TestPostgres.newDatabase() : "jdbc:sqlite:" + directory.resolve("a.db");
  }

  private static String setting(SqlDatabase database, String query) {
    return database.write("s", PATIENT, sql -> text(sql, query));
  }

  private static String text(SqlConnection sql, String query) {
    return sql.first(query, List.of(), row -> row.getString(1)).orElseThrow();
  }

  private static void execute(String url, String sql) throws SQLException {
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }
}
