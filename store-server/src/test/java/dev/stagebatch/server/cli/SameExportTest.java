package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.server.StoreServer;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An export does not depend on the database, nor on that database's collation. */
class SameExportTest {
  private static final List<String> IDS_BY_CODE_POINT =
      List.of("10", "9", "B", "Z", "_a", "a", "a b", "a-b", "ab", "z", "ä", "\uFF21", "😀");

  private static String icuDatabase;
  private static List<StoreServer> servers = List.of();

  @BeforeAll
  static void start(@TempDir Path folder) {
    icuDatabase =
        TestPostgres.newDatabase(
            "TEMPLATE template0 ENCODING 'UTF8' LOCALE_PROVIDER icu ICU_LOCALE 'en-US'");
    servers =
        Stream.of(
                folder.resolve("store.db").toString(),
                TestPostgres.newDatabase("TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C'"),
                icuDatabase)
            .map(database -> StoreServer.builder().database(database).port(0).start())
            .toList();
  }

  @AfterAll
  static void stop() {
    servers.forEach(StoreServer::close);
  }

  @Test
  void typesIdsAndReferencesAreInCodePointOrderEverywhere() throws SQLException {
    assertThat(idsAsTheIcuDatabaseSortsThem()).isNotEqualTo(IDS_BY_CODE_POINT);
    String refs =
        IDS_BY_CODE_POINT.stream()
            .map("{\"type\":\"B\",\"id\":\"%s\"}"::formatted)
            .collect(Collectors.joining(","));
    List<String> lines = new ArrayList<>();
    for (String type : List.of("B", "a", "a-b", "a_b", "ab")) {
      for (String id : IDS_BY_CODE_POINT) {
        lines.add(
            "{\"type\":\"%s\",\"id\":\"%s\",\"value\":{\"z\":1.10,\"a\":\"\\u0000\"},\"refs\":[%s]}\n"
                .formatted(type, id, refs));
      }
    }
    String expected = String.join("", lines);
    Collections.shuffle(lines, new Random(1));

    for (StoreServer server : servers) {
      Run.at(server.url()).in(String.join("", lines)).importing("-", "--store", "ids");

      assertThat(Run.at(server.url()).exporting("--store", "ids"))
          .isEqualTo(new Run(0, expected, ""));
    }
  }

  @Test
  void chinookIsTheSameBytesEverywhere() {
    Set<String> exports = new HashSet<>();
    for (StoreServer server : servers) {
      Run.at(server.url()).importing(Chinook.file());
      exports.add(Run.at(server.url()).exporting().out());
    }

    assertThat(exports.size()).as("distinct exports").isOne();
    assertThat(exports.iterator().next()).hasLineCount(15_607);
  }

  private static List<String> idsAsTheIcuDatabaseSortsThem() throws SQLException {
    try (Connection connection = DriverManager.getConnection(icuDatabase);
        PreparedStatement sort =
            connection.prepareStatement("SELECT array_agg(id ORDER BY id) FROM unnest(?) id")) {
      sort.setArray(1, connection.createArrayOf("text", IDS_BY_CODE_POINT.toArray()));
      ResultSet row = sort.executeQuery();
      row.next();
      return List.of((String[]) row.getArray(1).getArray());
    }
  }
}
