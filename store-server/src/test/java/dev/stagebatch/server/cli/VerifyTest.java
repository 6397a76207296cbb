package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.fixtures.DatabaseFiles;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import dev.stagebatch.store.keys.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class VerifyTest {
  private static final ResourceType<String> TEAM = ResourceType.of("team", String.class, id -> id);
  private static final ResourceType<String> USER =
      ResourceType.of("user", String.class, id -> id).references(TEAM, id -> "red");
  private static final Run SOUND =
      new Run(0, "", "Verified 2 stores with 14 resources: all is sound.\n");

  @TempDir Path folder;
  @TempDir Path killed;

  @ParameterizedTest
  @EnumSource
  void aFaultIsFoundBesideARunningServerAndRepairedOnceThatHasStopped(DatabaseKind kind) {
    String database = filled(kind);
    Damage.deleteFirst(database, Table.LINK, 1);
    String finding = "default: link: The link to team/red from user/u00 is missing.\n";
    Run found =
        new Run(
            1,
            finding,
            """
            Verified 2 stores with 14 resources: 1 fault.
            Stop the server, take a copy, and run this again with --repair.
            """);

    try (StoreServer server = serve(database)) {
      Run refused = verify(database, "--repair");

      assertThat(refused.exitCode()).as(refused.err()).isEqualTo(3);
      assertThat(refused.err()).hasLineCount(1).containsPattern("Stop (the|that|all)");
      assertThat(verify(database)).isEqualTo(found);
      assertThat(Run.at(server.url()).exporting().out()).hasLineCount(13);
    }

    assertThat(verify(database, "--repair"))
        .isEqualTo(
            new Run(
                0,
                finding,
                """
                Verified 2 stores with 14 resources: 1 fault.
                Repaired store default, and changed 1 internal record.
                Verifying again.
                Verified 2 stores with 14 resources: all is sound.
                """));
    assertThat(verify(database)).isEqualTo(SOUND);
  }

  @Test
  void aSoundDatabaseIsLeftAsItIsByARepair() throws IOException {
    String database = filled(DatabaseKind.SQLITE);
    byte[] before = Files.readAllBytes(Path.of(database));

    assertThat(verify(database, "--repair")).isEqualTo(SOUND);
    assertThat(Path.of(database)).hasBinaryContent(before);
  }

  @Test
  void tenFindingsOfAKindArePrintedAndTheRestCounted() {
    String database = filled(DatabaseKind.SQLITE);
    Damage.deleteFirst(database, Table.LINK, 12);

    Run run = verify(database);

    assertThat(run.out()).hasLineCount(11).endsWith("default: link: And 2 more of this kind.\n");
    assertThat(run.err()).contains("12 faults");
  }

  @Test
  void aRepairSaysWhereTheHistoryNowBegins() {
    String database = filled(DatabaseKind.SQLITE);
    Damage.deleteFirst(database, Table.COMMIT, 1);

    Run run = verify(database, "--repair");

    assertThat(run.exitCode()).isZero();
    assertThat(run.err()).contains("Its history now begins after version 1.");
  }

  @Test
  void aDamagedResourceIsNamedAndLeftToABackup() {
    String database = filled(DatabaseKind.SQLITE);
    Damage.overwriteFirst(database, Table.RESOURCE, 2, new byte[3]);

    Run run = verify(database, "--repair");

    assertThat(run.exitCode()).isEqualTo(1);
    assertThat(run.out()).contains("default: damaged: user/u00 is unreadable");
    assertThat(run.err())
        .contains("Store default is left as it is, because it is damaged.", "Restore a backup");
  }

  @Test
  void aDanglingReferenceOutlastsARepairWhichSaysWhatToDo() {
    String database = filled(DatabaseKind.SQLITE);
    Damage.deleteFirst(database, Table.LINK, 12);
    try (StoreServer server = serve(database);
        MyClient client = MyClientProvider.at(server.url()).createClient()) {
      client.delete(TEAM, "red");
    }

    Run run = verify(database, "--repair");

    assertThat(run.exitCode()).isEqualTo(1);
    assertThat(run.out()).contains("user/u00 refers to team/red, which does not exist.");
    assertThat(run.err()).contains("Write the missing resources");
  }

  @Test
  void aRocksDbLogThatIsDamagedBeforeItsEndIsRefusedAndKept() throws IOException {
    String database = killedRocksDb();
    Path log = logOf(database);
    byte[] damaged = Files.readAllBytes(log);
    damaged[100] ^= 1;
    Files.write(log, damaged);

    for (Run run : List.of(verify(database), verify(database, "--repair"))) {
      assertThat(run.exitCode()).isEqualTo(3);
      assertThat(run.err()).contains(log + " is damaged", "Restore a backup", "accept-loss");
    }
    assertThat(log).hasBinaryContent(damaged);
  }

  @Test
  void aRocksDbLogThatAKillHasTornIsSound() throws IOException {
    String database = killedRocksDb();
    byte[] whole = Files.readAllBytes(logOf(database));
    Files.write(logOf(database), Arrays.copyOf(whole, whole.length - 10));

    assertThat(verify(database).err())
        .isEqualTo("Verified 1 store with 13 resources: all is sound.\n");
  }

  @Test
  void aTerminalGetsABar() {
    String database = filled(DatabaseKind.SQLITE);
    Damage.deleteFirst(database, Table.LINK, 1);

    Run run = Run.withoutServer().onTerminal().run("verify", database, "--repair");

    assertThat(run.err()).contains("Verifying 100%", "Repairing").endsWith("\n" + SOUND.err());
    assertThat(run.out()).hasLineCount(1).doesNotContain("\r");
  }

  @ParameterizedTest
  @EnumSource
  void aDatabaseThatDoesNotExistIsNotCreated(DatabaseKind kind) throws Exception {
    String database = kind.create(folder);

    for (Run run : List.of(verify(database), verify(database, "--repair"))) {
      assertThat(run.exitCode()).isEqualTo(3);
      assertThat(run.err()).hasLineCount(1).containsPattern("does not exist|holds no");
    }

    assertThat(folder).isEmptyDirectory();
    if (kind == DatabaseKind.POSTGRESQL) {
      String tables = "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'";
      assertThat(TestPostgres.ask(database, tables)).isEqualTo("0");
    }
  }

  @Test
  void aFileOfTheFirstFormatIsNotUpgraded() {
    String database = DatabaseKind.SQLITE.create(folder);
    Flyway flyway =
        Flyway.configure()
            .dataSource("jdbc:sqlite:" + database, null, null)
            .table("stagebatch_schema_history")
            .locations("classpath:dev/stagebatch/database/migrations/sqlite")
            .target("1")
            .load();
    flyway.migrate();

    for (Run run : List.of(verify(database), verify(database, "--repair"))) {
      assertThat(run.exitCode()).isEqualTo(3);
      assertThat(run.err()).contains("It has an earlier format. Start the server on it once");
    }

    assertThat(flyway.info().current().getVersion().getVersion()).isEqualTo("1");
  }

  @Test
  void noMessageHoldsThePassword() {
    String empty = TestPostgres.newDatabase() + "&password=s3cret";
    String absent = empty.replace("/test_", "/absent_");
    String mistyped = empty.replace("jdbc:postgresql:", "postgresql:");

    for (String database : List.of(empty, absent, mistyped)) {
      for (Run run : List.of(verify(database), verify(database, "--repair"))) {
        assertThat(run.exitCode()).isGreaterThan(1);
        assertThat(run.out() + run.err()).isNotBlank().doesNotContain("s3cret");
      }
    }
  }

  private static Path logOf(String rocksDb) throws IOException {
    try (Stream<Path> files = Files.list(Path.of(rocksDb.substring("rocksdb:".length()), "data"))) {
      return files
          .filter(file -> file.toString().endsWith(".log"))
          .max(Comparator.naturalOrder())
          .orElseThrow();
    }
  }

  private static Run verify(String... args) {
    return Run.withoutServer().run("verify", args);
  }

  private String filled(DatabaseKind kind) {
    String database = kind.create(folder);
    try (StoreServer server = serve(database)) {
      fill(server);
    }
    return database;
  }

  /** A clean stop would leave nothing in the log. */
  private String killedRocksDb() throws IOException {
    try (StoreServer server = serve(DatabaseKind.ROCKSDB.create(folder))) {
      fill(server);
      DatabaseFiles.copy(folder, killed);
    }
    return DatabaseKind.ROCKSDB.create(killed);
  }

  /** The default store gets a team and twelve users, and another store one team. */
  private static void fill(StoreServer server) {
    try (MyClient client = MyClientProvider.at(server.url()).createClient();
        MyClient other = MyClientProvider.at(server.url()).store("other").createClient()) {
      List<String> users = IntStream.range(0, 12).mapToObj("u%02d"::formatted).toList();
      client.apply(BatchRequest.builder().write(TEAM, "red").writeAll(USER, users).build());
      other.write(TEAM, "blue");
    }
  }

  private static StoreServer serve(String database) {
    return StoreServer.builder().database(database).port(0).start();
  }
}
