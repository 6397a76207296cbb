package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StoreException;
import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.fixtures.DatabaseFiles;
import dev.stagebatch.fixtures.Http;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SqliteDamageTest {
  private static final int FRAME_BYTES = 24 + 4096;

  record Account(String id, long cents, String note) {}

  private static final ResourceType<Account> ACCOUNT =
      ResourceType.of("account", Account.class, Account::id);

  @TempDir Path live;
  @TempDir Path killed;

  @ParameterizedTest
  @CsvSource({"0, resource default/account/ada", "20000, large default/account/ada/"})
  void aChangedAmountIsAnErrorThatNamesItsKeyAndIsNeverServed(int noteLength, String key)
      throws IOException {
    Path file = fill("n".repeat(noteLength));
    DatabaseFiles.replace(file, "\"cents\":1002500", "\"cents\":9002500");

    try (StoreServer server = serve(file);
        MyClient client =
            MyClientProvider.at(server.url()).timeout(Duration.ofMillis(700)).createClient()) {
      assertThat(client.find(ACCOUNT, "bob")).isPresent();
      assertNames(key, () -> client.find(ACCOUNT, "ada"));
      assertNames(key, () -> client.increment(ACCOUNT, "ada", Field.of("cents", Long.class), 1L));
      assertNames(key, () -> client.query(Query.of(ACCOUNT)).toList());
      Run export = Run.at(server.url()).exporting("--timeout", "1s");
      assertThat(export.exitCode()).isNotZero();
      assertThat(export.out()).doesNotContain("9002500");
    }
    Run copy = Run.withoutServer().run("copy", file.toString(), killed + "/copy.db");
    assertThat(copy.exitCode()).isEqualTo(3);
    assertThat(copy.err()).contains(key);
    Run verify = Run.withoutServer().run("verify", file.toString(), "--repair");
    assertThat(verify.exitCode()).isEqualTo(1);
    assertThat(verify.out()).hasLineCount(1).startsWith("damaged: The entry \"" + key);
    assertThat(verify.err()).contains("Restore a backup.");
  }

  @Test
  void aBatchThatMeetsDamageFailsNoOtherOfItsGroup() throws IOException {
    Path file = fill("");
    DatabaseFiles.replace(file, "\"cents\":1002500", "\"cents\":9002500");

    try (StoreServer server = serve(file)) {
      Http http = new Http(server.url());
      List<CompletableFuture<Void>> writers =
          Stream.of("ada", "bob", "cy", "dan", "eve")
              .map(
                  id ->
                      CompletableFuture.runAsync(
                          () -> writeOften(http, id, id.equals("ada") ? 503 : 200),
                          task -> new Thread(task).start()))
              .toList();
      writers.forEach(CompletableFuture::join);
    }
  }

  private static void writeOften(Http http, String id, int expectedStatus) {
    for (int i = 0; i < 30; i++) {
      String batch =
          "{\"operations\":[{\"type\":\"account\",\"id\":\"%s\",\"value\":%s}]}".formatted(id, i);
      Http.Answer answer = http.send("PUT", "/v1/stores/default/batches/" + id + i, batch);
      assertThat(answer.status()).as(answer.body()).isEqualTo(expectedStatus);
    }
  }

  @Test
  void aDamagedEntryCanBeGivenUpAsTheManualSays() throws IOException, SQLException {
    Path file = fill("");
    DatabaseFiles.replace(file, "\"cents\":1002500", "\"cents\":9002500");
    String finding = Run.withoutServer().run("verify", file.toString()).out();
    String key = finding.substring(finding.indexOf("X'"), finding.lastIndexOf('.'));

    TestPostgres.ask("jdbc:sqlite:" + file, "DELETE FROM stagebatch_entry WHERE key = " + key);
    try (StoreServer server = serve(file);
        MyClient client = connect(server)) {
      client.write(ACCOUNT, new Account("ada", 1_002_500, ""));
    }

    assertThat(Run.withoutServer().run("verify", file.toString(), "--repair").exitCode()).isZero();
    assertThat(accountsIn(file)).isEqualTo(2);
  }

  @Test
  void verifyFindsDamageInEntriesThatNoRuleCovers() throws IOException {
    Path file = fill("");
    DatabaseFiles.replace(file, "\6default\0opening\0", "\6default\0opaning\0");

    Run verify = Run.withoutServer().run("verify", file.toString());

    assertThat(verify.exitCode()).isEqualTo(1);
    assertThat(verify.out()).contains("\"batch default/opaning\" does not match its checksum");
  }

  @Test
  void aDamagedTaskStopsNoOtherStoresBackgroundWork() throws IOException, SQLException {
    Path file = fill("");
    try (StoreServer server = serve(file);
        MyClient later = MyClientProvider.at(server.url()).store("later").createClient()) {
      later.write(ACCOUNT, new Account("eve", 1, ""));
    }
    TestPostgres.ask(
        "jdbc:sqlite:" + file,
        "UPDATE stagebatch_entry SET checksum = 1 WHERE key = (SELECT min(key) FROM stagebatch_entry WHERE key > X'0a03')");

    EngineSettings inTwoDays =
        EngineSettings.DEFAULT.withClock(Clock.offset(Clock.systemUTC(), Duration.ofDays(2)));
    Storage storage = DatabaseOpener.open(file.toString(), null);
    try (Engine engine = Engine.withoutThreads(storage, inTwoDays, StoreListener.NONE)) {
      engine.step(Scheduler.Job.HOUSEKEEPING);

      byte[] state = storage.get(List.of(StoreCounters.key("later"))).get(0);
      assertThat(StoreCounters.of(state).oldestVersion()).isEqualTo(1);
      assertThat(engine.failingStores()).isEqualTo(1);
    }
  }

  @Test
  void verifyFindsDamageInPagesThatNoScanReads() throws IOException {
    Path file = fill("");
    DatabaseFiles.flip(file, 39, 1); // the number of free pages

    Run verify = Run.withoutServer().run("verify", file.toString());

    assertThat(verify.exitCode()).isEqualTo(1);
    assertThat(verify.out()).contains("SQLite's own check of the file fails");
  }

  @Test
  void aFileThatIsCutShortIsRefusedInOneLine() throws IOException {
    Path file = fill("");
    Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 6000));

    assertThatIllegalStateException()
        .isThrownBy(() -> serve(file))
        .withMessageEndingWith(file + ". The file is damaged. Restore a backup.");
  }

  /** The log's header, and then the first frame's page number, salt, checksum and page. */
  @ParameterizedTest
  @ValueSource(ints = {17, 35, 42, 50, 3000})
  void aLogThatIsDamagedBeforeItsEndIsRefusedAndKept(int offset) throws IOException {
    fill("");
    Path log = killed.resolve("store.db-wal");
    DatabaseFiles.flip(log, offset, 1);
    byte[] damaged = Files.readAllBytes(log);

    assertThatIllegalStateException()
        .isThrownBy(() -> serve(killed.resolve("store.db")))
        .withMessageContaining("store.db-wal is damaged");
    assertThat(Run.withoutServer().run("verify", killed + "/store.db").exitCode()).isEqualTo(3);
    assertThat(log).hasBinaryContent(damaged);
  }

  @Test
  void theAdviceOfTheRefusalGoesOnWithTheLoss() throws IOException, SQLException {
    fill("");
    Path file = killed.resolve("store.db");
    DatabaseFiles.flip(killed.resolve("store.db-wal"), 3000, 1);

    TestPostgres.ask("jdbc:sqlite:" + file, "PRAGMA wal_checkpoint(TRUNCATE)");

    assertThat(accountsIn(file)).isZero();
  }

  @Test
  void aLastCommitThatAPowerCutHasGarbledIsDropped() throws IOException {
    fill("");
    Path log = killed.resolve("store.db-wal");
    DatabaseFiles.flip(log, Files.size(log) - FRAME_BYTES - 100, 1);

    assertThat(accountsIn(killed.resolve("store.db"))).isEqualTo(1);
  }

  /** Commits twice, and stops. What a kill would have left instead is in {@link #killed}. */
  private Path fill(String note) throws IOException {
    Path file = live.resolve("store.db");
    try (StoreServer server = serve(file);
        MyClient client = connect(server)) {
      Account ada = new Account("ada", 1_002_500, note);
      client.apply(BatchRequest.builder().id("opening").write(ACCOUNT, ada).build());
      client.write(ACCOUNT, new Account("bob", 7, ""));
      DatabaseFiles.copy(live, killed);
    }
    return file;
  }

  private static long accountsIn(Path file) {
    try (StoreServer server = serve(file);
        MyClient client = connect(server)) {
      return client.count(Query.of(ACCOUNT));
    }
  }

  private static void assertNames(String key, ThrowingCallable call) {
    assertThatThrownBy(call).isInstanceOf(StoreException.class).hasMessageContaining(key);
  }

  private static MyClient connect(StoreServer server) {
    return MyClientProvider.at(server.url()).createClient();
  }

  private static StoreServer serve(Path file) {
    return StoreServer.builder().database(file.toString()).port(0).start();
  }
}
