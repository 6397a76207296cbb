package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IndexesTest {
  private static final ResourceType<JsonNode> USER =
      ResourceType.of("user", JsonNode.class, node -> "a");

  @TempDir Path directory;

  @Test
  void itListsStatesAndOldDuplicatesAndDropsByName() {
    try (StoreServer server =
            StoreServer.builder().database(directory.resolve("db")).port(0).start();
        MyClient client = MyClientProvider.at(server.url()).createClient()) {
      assertThat(Run.at(server.url()).indexes().err()).contains("has no indexes");
      Run.at(server.url())
          .in(
              """
              {"type":"user","id":"a\\u001b[2J","value":{"email":"ada@x"}}
              {"type":"user","id":"b","value":{"email":"ADA@x"}}
              """)
          .importing("-");
      client.delete(
          USER.unique(Field.of("email", String.class).ignoringCase())
              .index(Field.of("team", String.class), Field.of("joined", Instant.class)),
          "nobody");

      await()
          .untilAsserted(
              () ->
                  assertThat(Run.at(server.url()).indexes().out())
                      .isEqualTo(
                          """
                          NAME               KIND        FIELDS              STATE
                          user(email)        unique key  text-ignoring-case  ready, with old duplicates
                          user(team,joined)  index       text, time          ready

                          The ids on each line share one value of user(email):
                            a\\u001b[2J, b
                          """));
      assertThat(Run.at(server.url()).indexes("--drop", "user(team,joined)").exitCode()).isZero();
      assertThat(Run.at(server.url()).indexes("--json").out())
          .isEqualTo(
              """
              {"name":"user(email)","state":"ready","definition":{"type":"user","fields":[{"field":"email","kind":"text-ignoring-case"}],"unique":true},"duplicates":[["a\\u001B[2J","b"]]}
              """);
      Run mistyped = Run.at(server.url()).indexes("--drop", "user(mail)");
      assertThat(mistyped.exitCode()).isEqualTo(ExitCodes.REJECTED);
      assertThat(mistyped.err()).contains("no index \"user(mail)\"", "It has: user(email)");
    }
  }

  @Test
  void anIndexWithFormerPathsOrADefaultIsVerifiedAndDroppedByTheNameThatIsListed() {
    Path database = directory.resolve("db");
    try (StoreServer server = StoreServer.builder().database(database).port(0).start();
        MyClient client = MyClientProvider.at(server.url()).createClient()) {
      Field<String> plan = Field.of("plan", String.class);
      client.write(
          USER.unique(Field.of("email", String.class).formerly("mail", "e_mail"))
              .index(Field.of("done", Boolean.class).orElse(false))
              .index(plan.orElse("\"a\", ${b} é😀"))
              .index(plan.orElse("a\u2028b")),
          JsonNodeFactory.instance.objectNode().put("mail", "ada@x"));
      List<String> names =
          Run.at(server.url())
              .indexes()
              .out()
              .lines()
              .skip(1)
              .map(line -> line.split("  ", 2)[0])
              .toList();

      assertThat(names)
          .containsExactlyInAnyOrder(
              "user(email formerly mail|e_mail)",
              "user(done orElse false)",
              "user(plan orElse \"\\\"a\\\", ${b} é😀\")",
              "user(plan orElse \"a\\u2028b\")");
      assertThat(Run.withoutServer().run("verify", database.toString()).exitCode()).isZero();
      assertThat(names)
          .allSatisfy(
              name -> assertThat(Run.at(server.url()).indexes("--drop", name).exitCode()).isZero());
      assertThat(Run.at(server.url()).indexes().err()).contains("has no indexes");
    }
  }
}
