package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ChinookTest {
  record Invoice(String id, BigDecimal total) {}

  private static final ResourceType<Invoice> INVOICE =
      ResourceType.of("invoice", Invoice.class, Invoice::id);

  @TempDir Path folder;

  @Test
  void itIsStoredAsOneBatchAndSurvivesARestart() {
    String file = Chinook.file();
    try (StoreServer server = start()) {
      assertThat(Run.at(server.url()).importing(file).out())
          .contains("15,607 created", "version 1");
      assertThat(Run.at(server.url()).importing(file).out())
          .contains(" 0 created", "15,607 unchanged", "version 1");
    }

    try (StoreServer server = start();
        MyClient client = MyClientProvider.at(server.url()).createClient()) {
      assertThat(client.query(Query.of(INVOICE)).map(Invoice::total).reduce(BigDecimal::add))
          .contains(new BigDecimal("2328.60"));
    }
  }

  @Test
  void withoutArtistOneBothOfItsAlbumsAreNamedByLine() throws IOException {
    List<String> lines = new ArrayList<>();
    List<String> expected = new ArrayList<>();
    ObjectMapper mapper = new JsonMapper();
    for (String line : Files.readAllLines(Path.of(Chinook.file()))) {
      JsonNode operation = mapper.readTree(line);
      if (!key(operation).equals("artist/1")) {
        lines.add(line);
      }
      if (operation.path("refs").valueStream().anyMatch(ref -> key(ref).equals("artist/1"))) {
        expected.add("line " + lines.size() + ": " + key(operation) + " refers to artist/1");
      }
    }
    String file = Files.write(folder.resolve("broken.jsonl"), lines).toString();

    try (StoreServer server = start()) {
      Run rejected = Run.at(server.url()).importing(file);

      assertThat(rejected.exitCode()).isEqualTo(1);
      assertThat(expected).hasSize(2).allMatch(violation -> violation.contains(": album/"));
      assertThat(rejected.err()).contains("2 violations").contains(expected);
      assertThat(Run.at(server.url()).importing(file, "--dry-run")).isEqualTo(rejected);
      assertThat(Run.at(server.url()).exporting())
          .isEqualTo(
              new Run(0, "", "The store default is empty. If it should not be, check --store.\n"));
    }
  }

  @Test
  void itsExportImportedIntoAnotherStoreVerifiesAndExportsTheSameBytes() {
    String file = Chinook.file();
    try (StoreServer server = start()) {
      Run.at(server.url()).importing(file);
      Run first = Run.at(server.url()).exporting();
      Run.at(server.url()).in(first.out()).importing("-", "--store", "copy");

      assertThat(verify(folder.resolve("store.db").toString()))
          .isEqualTo(new Run(0, "", "Verified 2 stores with 31,214 resources: all is sound.\n"));
      assertThat(first.out()).hasLineCount(15_607);
      assertThat(Run.at(server.url()).exporting("--store", "copy")).isEqualTo(first);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"ROCKSDB", "POSTGRESQL"})
  void itImportsVerifiesAndExportsOnTheOtherDatabases(DatabaseKind kind) throws IOException {
    String file = Chinook.file();
    String database = kind.create(folder);
    try (StoreServer server = StoreServer.builder().database(database).port(0).start()) {
      assertThat(Run.at(server.url()).importing(file).out()).contains("15,607 created");

      assertThat(verify(database))
          .isEqualTo(new Run(0, "", "Verified 1 store with 15,607 resources: all is sound.\n"));
      assertThat(valuesByKey(Run.at(server.url()).exporting().out()))
          .isEqualTo(valuesByKey(Files.readString(Path.of(file))));
    }
  }

  private static Run verify(String database) {
    return Run.withoutServer().run("verify", database);
  }

  private static Map<String, JsonNode> valuesByKey(String lines) throws IOException {
    Map<String, JsonNode> values = new HashMap<>();
    ObjectMapper mapper = new JsonMapper();
    for (String line : lines.lines().toList()) {
      JsonNode operation = mapper.readTree(line);
      values.put(key(operation), operation.get("value"));
    }
    return values;
  }

  private StoreServer start() {
    return StoreServer.builder().database(folder.resolve("store.db")).port(0).start();
  }

  private static String key(JsonNode node) {
    return node.path("type").asText() + "/" + node.path("id").asText();
  }
}
