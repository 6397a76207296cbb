package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.database.DatabaseCopier;
import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.server.StoreServer;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Storage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class CopyTest {
  private static final ResourceType<JsonNode> ITEM =
      ResourceType.of("item", JsonNode.class, item -> item.get("id").asText());

  @TempDir Path directory;

  private final ByteArrayOutputStream err = new ByteArrayOutputStream();

  @Test
  void everythingGoesRoundAllThreeDatabasesWhileTheirServersRun() {
    List<String> databases =
        List.of(
            file("first.db"),
            rocks("second"),
            TestPostgres.newDatabase(),
            rocks("fourth"),
            file("last.db"));
    fill(databases.get(0));

    for (int i = 1; i < databases.size(); i++) {
      try (StoreServer running = serve(databases.get(i - 1))) {
        assertThat(copy(databases.get(i - 1), databases.get(i))).isZero();
        assertThat(Run.at(running.url()).exporting().exitCode()).isZero();
      }
    }

    assertThat(err.toString(UTF_8)).contains("Copied 3 resources, 1 reference and 3 batch ids.");
    try (StoreServer first = serve(databases.get(0));
        StoreServer last = serve(databases.get(4));
        MyClient client = MyClientProvider.at(last.url()).createClient()) {
      for (String store : List.of("default", "other")) {
        assertThat(Run.at(last.url()).store(store).exporting())
            .isEqualTo(Run.at(first.url()).store(store).exporting());
      }
      assertThat(client.executeBatchRequest(family()).count(Effect.CREATED))
          .as("its first outcome")
          .isEqualTo(2);
      assertThatThrownBy(() -> client.delete(ITEM, "parent")).hasMessageContaining("child");
      client.staged("unfinished").submit();
      assertThat(client.staged("unfinished").await().version()).isEqualTo(2);
    }
  }

  @Test
  void aTargetThatIsNotEmptyIsRefusedAndKeptAsItIs() {
    fill(file("from.db"));
    fill(file("to.db"));
    List<String> before = entries(file("to.db"));

    assertThatThrownBy(() -> copy(file("from.db"), file("to.db")))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("not empty");

    assertThat(entries(file("to.db"))).isEqualTo(before);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sqlite", "rocksdb", "postgresql"})
  void aCopyThatWasCutShortIsNeitherServedNorCopiedNorAddedTo(String kind) {
    String target =
        kind.equals("sqlite")
            ? file("to.db")
            : kind.equals("rocksdb") ? rocks("to") : TestPostgres.newDatabase();
    fill(file("from.db"));

    assertThatThrownBy(
            () ->
                DatabaseCopier.run(
                    file("from.db"),
                    target,
                    null,
                    (entries, total) -> {
                      throw new IllegalStateException("cut");
                    }))
        .hasMessage("cut");

    assertThatThrownBy(() -> serve(target)).hasMessageContaining("cut short");
    assertThatThrownBy(() -> copy(target, file("third.db"))).hasMessageContaining("cut short");
    assertThatThrownBy(() -> copy(file("from.db"), target)).hasMessageContaining("cut short");
  }

  @Test
  void aTargetThatChangesMeanwhileFailsTheCheckOfTheCounts() {
    fill(file("from.db"));

    assertThatThrownBy(
            () ->
                DatabaseCopier.run(
                    file("from.db"),
                    file("to.db"),
                    null,
                    (entries, total) ->
                        execute(
                            "to.db", "DELETE FROM stagebatch_entry WHERE length(value) > 9999")))
        .hasMessageContaining("Is a server writing to the target?");
    assertThatThrownBy(() -> serve(file("to.db"))).hasMessageContaining("cut short");
  }

  @Test
  void aSourceThatIsNotThereIsNamedAndNothingIsCreated() {
    assertThatThrownBy(() -> copy(file("typo.db"), file("to.db")))
        .hasMessageContainingAll("typo.db", "does not exist");
    assertThatThrownBy(() -> copy(rocks("typo"), file("to.db"))).hasMessageContaining("typo");
    assertThatThrownBy(() -> copy(TestPostgres.newDatabase(), file("to.db")))
        .hasMessageContaining("holds nothing of Stagebatch");

    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void aSlipOfThePenCreatesNothingAndFillsNobodyElsesFile() throws IOException {
    fill(file("from.db"));
    execute("theirs.db", "CREATE TABLE theirs (id)");
    byte[] theirs = Files.readAllBytes(directory.resolve("theirs.db"));

    for (String misspelt : List.of("rockdb:data", "RocksDB:data", "rocks:data")) {
      assertThatThrownBy(() -> copy(file("from.db"), misspelt))
          .hasMessageContaining("write rocksdb:");
    }
    assertThatThrownBy(() -> copy(directory.toString(), file("to.db")))
        .hasMessageContaining("put rocksdb: in front");
    assertThatThrownBy(() -> copy(file("from.db"), file("theirs.db")))
        .hasMessageContaining("other tables");

    assertThat(directory.resolve("theirs.db")).hasBinaryContent(theirs);
  }

  @Test
  void aDatabaseOfAnEarlierReleaseIsNotUpgradedOnEitherSide() {
    Flyway flyway =
        Flyway.configure()
            .dataSource("jdbc:sqlite:" + file("old.db"), null, null)
            .table("stagebatch_schema_history")
            .locations("classpath:dev/stagebatch/database/migrations/sqlite")
            .target("1")
            .load();
    flyway.migrate();
    fill(file("new.db"));

    assertThatThrownBy(() -> copy(file("old.db"), file("to.db")))
        .hasMessageContaining("Start the server on it once");
    assertThatThrownBy(() -> copy(file("new.db"), file("old.db")))
        .hasMessageContaining("An earlier release has used it");

    assertThat(flyway.info().current().getVersion().getVersion()).isEqualTo("1");
  }

  @Test
  void aTerminalGetsABar() {
    fill(file("from.db"));

    copy(file("from.db"), file("to.db"));

    assertThat(err.toString(UTF_8)).contains("Copying 100%");
  }

  private int copy(String from, String to) {
    PrintStream terminal = new PrintStream(err, true, UTF_8);
    CopyCommand command =
        new CopyCommand(
            new ProcessContext(InputStream.nullInputStream(), err, terminal, true, Map.of()));
    return CommandLine.populateCommand(command, from, to).call();
  }

  private static void fill(String database) {
    try (StoreServer server = serve(database);
        MyClient client = MyClientProvider.at(server.url()).createClient();
        MyClient other = MyClientProvider.at(server.url()).store("other").createClient()) {
      client.apply(family());
      client.staged("unfinished").append(BatchRequest.builder().write(ITEM, item("late")).build());
      other.write(ITEM, item("large").put("text", "x".repeat(5 * Limits.MIB)));
    }
  }

  private static BatchRequest family() {
    return BatchRequest.builder()
        .id("family")
        .write(ITEM.references(ITEM, child -> "parent"), item("child"))
        .write(ITEM, item("parent"))
        .build();
  }

  private static ObjectNode item(String id) {
    return JsonNodeFactory.instance.objectNode().put("id", id);
  }

  private static List<String> entries(String database) {
    try (Storage storage = DatabaseOpener.open(database, null)) {
      return storage.read(
          all ->
              all.first(
                  KeyRange.ALL,
                  99,
                  entry -> Arrays.toString(entry.key()) + Arrays.hashCode(entry.value())));
    }
  }

  private void execute(String name, String sql) {
    try {
      TestPostgres.ask("jdbc:sqlite:" + file(name), sql);
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  private static StoreServer serve(String database) {
    return StoreServer.builder().database(database).port(0).start();
  }

  private String file(String name) {
    return directory.resolve(name).toString();
  }

  private String rocks(String name) {
    return "rocksdb:" + directory.resolve(name);
  }
}
