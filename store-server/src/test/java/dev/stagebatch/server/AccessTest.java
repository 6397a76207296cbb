package dev.stagebatch.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.fixtures.Http;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.server.access.TokenFile;
import dev.stagebatch.server.access.TokenGrant;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccessTest {
  private static final String TABLE =
      """
      COMMIT,   403 forbidden
      DRY_RUN,  403 forbidden
      APPEND,   403 forbidden
      SUBMIT,   403 forbidden
      REHEARSE, 403 forbidden
      DISCARD,  403 forbidden
      POLL,     403 forbidden
      IDENTITY, 403 forbidden
      NEXT_NUMBER, 403 forbidden
      EXPLAIN,  200
      VERSION_AT, 200
      STATUS,   200
      RESULTS,  200
      READ,     200
      QUERY,    200
      EXPORT,   200
      EXPORT_SELECTION, 200
      FOLLOWERS, 200
      DROP_FOLLOWER, 403 forbidden
      COMMITS,  200
      CHANGES,  200
      TRAIL,    200
      INDEXES,  200
      DROP_INDEXES, 403 forbidden
      TYPES,    200
      DESCRIBE, 200
      UNFINISHED, 200
      STORES,   200
      DROP,     403 forbidden
      """;

  @TempDir static Path directory;
  private static StoreServer server;
  private static Http http;
  private static String reader;
  private static String writer;
  private static String stranger;
  private static String admin;

  @BeforeAll
  static void start() {
    Path file = directory.resolve("tokens");
    reader = TokenFile.issue(file, TokenGrant.of("shop", "read", null));
    writer = TokenFile.issue(file, TokenGrant.of("shop", "write", null));
    stranger = TokenFile.issue(file, TokenGrant.of("Shop", "write", null));
    admin = TokenFile.issue(file, TokenGrant.of("*", "admin", "ada@example.com"));
    server = StoreServer.builder().database(directory.resolve("db")).port(0).tokens(file).start();
    http = new Http(server.url());
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @ParameterizedTest
  @CsvSource(textBlock = TABLE)
  void eachRouteNeedsTheRightToken(Route route, String withReadToken) {
    String id = route.name();
    Route setUp = route == Route.RESULTS || route == Route.CHANGES ? Route.COMMIT : Route.APPEND;
    if (route != Route.COMMIT && route != Route.DROP) {
      assertThat(call(setUp, id, writer).status()).isEqualTo(200);
    }
    String before = call(Route.STATUS, id, admin).body();

    Http.Answer anonymous = call(route, id, null);
    assertThat(anonymous.summary()).isEqualTo("401 unauthenticated");
    assertThat(anonymous.headers().get("WWW-Authenticate")).isEqualTo("Bearer");
    Http.Answer wrong = call(route, id, writer + "x");
    assertThat(wrong.summary()).isEqualTo("401 unauthenticated");
    assertThat(wrong.body()).doesNotContain(writer);
    Http.Answer foreign = call(route, id, stranger);
    assertThat(route == Route.STORES ? foreign.body() : foreign.summary())
        .isEqualTo(route == Route.STORES ? "{\"stores\":[]}" : "403 forbidden");
    assertThat(call(route, id, reader).summary()).isEqualTo(withReadToken);

    assertThat(call(Route.STATUS, id, admin).body()).isEqualTo(before);
    assertThat(call(route, id, writer).status())
        .isIn(
            Set.of(Route.DROP_INDEXES, Route.DROP_FOLLOWER, Route.DROP).contains(route)
                ? List.of(403)
                : List.of(200, 202));
    assertThat(call(route, id, admin).status()).isIn(200, 202);
    if (route == Route.DROP) {
      await().until(() -> call(route, id, admin).status() == 200);
    }
  }

  @Test
  void theTableHasEveryRoute() {
    assertThat(TABLE.lines().map(line -> Route.valueOf(line.split(",", -1)[0])))
        .containsExactlyInAnyOrder(Route.values());
  }

  @Test
  void aTokenSeesOnlyItsOwnStores() {
    call(Route.COMMIT, "listed", writer);
    http.send(
        "PUT",
        "/v1/stores/secret/batches/a",
        Http.write("a", 1),
        "Authorization",
        "Bearer " + admin);

    assertThat(call(Route.STORES, "", reader).body()).isEqualTo("{\"stores\":[\"shop\"]}");
    assertThat(call(Route.STORES, "", admin).body())
        .isEqualTo("{\"stores\":[\"secret\",\"shop\"]}");
  }

  @Test
  void aTokenInAnotherCaseIsWrongEvenOnAConnectionThatSentTheRightOne() {
    assertThat(call(Route.READ, "", reader).status()).isEqualTo(200);
    assertThat(call(Route.READ, "", reader.toUpperCase(Locale.ROOT)).status()).isEqualTo(401);
  }

  @Test
  void aCommitsAuthorIsTheTokenThatSentOrSubmittedIt() {
    long start =
        Long.parseLong(call(Route.COMMIT, "unnamed", writer).json().path("version").asText()) - 1;
    call(Route.COMMIT, "named", admin);
    call(Route.APPEND, "staged", writer);
    call(Route.SUBMIT, "staged", admin);

    try (MyClient client =
        MyClientProvider.at(server.url()).store("shop").token(reader).createClient()) {
      client.staged("staged").await();
      assertThat(
              client
                  .history()
                  .after(start)
                  .filter(commit -> commit.batchId().matches("[a-z]+"))
                  .map(commit -> commit.author().orElse("")))
          .containsExactly("", "ada@example.com", "ada@example.com");
    }
  }

  @Test
  void aQueryDeclaresItsIndexesOnlyIfItsTokenMayWrite() {
    Field<Integer> number = Field.of("n", Integer.class);
    Query<JsonNode> query =
        Query.of(ResourceType.of("declared", JsonNode.class, node -> "a").index(number))
            .where(number.is(1));

    for (String token : List.of(reader, writer)) {
      try (MyClient client =
          MyClientProvider.at(server.url()).store("shop").token(token).createClient()) {
        assertThat(client.count(query)).isZero();
      }
      assertThat(call(Route.INDEXES, "", reader).body().contains("declared(n)"))
          .isEqualTo(token.equals(writer));
    }
  }

  @Test
  void theProbesNeedNoTokenAndNameNoStore() {
    call(Route.COMMIT, "probed", writer);
    assertThat(http.get("/health").status()).isEqualTo(200);
    assertThat(http.get("/metrics").body()).contains("stagebatch_batches").doesNotContain("shop");
  }

  @Test
  void withTokensAnyHostNameWillDo() {
    String[] headers = {"Host", "store.example", "Authorization", "bearer " + reader};
    assertThat(http.get("/v1/stores/shop/export", headers).status()).isEqualTo(200);
  }

  private static Http.Answer call(Route route, String id, String token) {
    String path =
        route
                .template()
                .replace("{store}", "shop")
                .replace("{id}", id)
                .replace("{partId}", "p")
                .replace("{name}", "f")
            + (route == Route.VERSION_AT ? "?at=2024-03-15T10:30:00Z" : "");
    String body =
        switch (route) {
          case COMMIT, DRY_RUN, APPEND -> Http.write(id, 1);
          case SUBMIT, REHEARSE, POLL, IDENTITY, NEXT_NUMBER, DROP, EXPORT_SELECTION -> "{}";
          case READ -> "{\"keys\":[]}";
          case QUERY, EXPLAIN -> "{\"range\":{\"type\":\"t\"}}";
          case CHANGES -> "{\"from\":1}";
          case TRAIL, DESCRIBE -> "{\"type\":\"t\",\"id\":\"a\"}";
          case DROP_INDEXES -> "{\"name\":\"t(n)\"}";
          case STATUS,
              RESULTS,
              DISCARD,
              EXPORT,
              COMMITS,
              VERSION_AT,
              INDEXES,
              TYPES,
              UNFINISHED,
              FOLLOWERS,
              DROP_FOLLOWER,
              STORES ->
              null;
        };
    return token == null
        ? http.send(route.method(), path, body)
        : http.send(route.method(), path, body, "Authorization", "Bearer " + token);
  }
}
