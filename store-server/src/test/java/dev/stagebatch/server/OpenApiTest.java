package dev.stagebatch.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.stagebatch.fixtures.Http;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.Route;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds real requests and replies against docs/openapi.yaml. */
class OpenApiTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final SchemaRegistry SCHEMAS =
      SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);
  private static final String S = "/v1/stores/s/";
  private static final String WRITES =
      """
      {"operations":[
        {"type":"order","id":1,"value":{"n":1},"refs":[{"type":"customer","id":"c"}]},
        {"op":"create","type":"order","id":"2","value":{"n":1},"refs":null},
        {"op":"write","type":"customer","id":"c","value":null},
        {"op":"check","type":"order","id":"3","expectedVersion":0}]}""";
  private static final String DANGLING =
      "{\"operations\":[{\"op\":\"delete\",\"type\":\"customer\",\"id\":\"c\"}]}";
  private static final String STALE =
      """
      "guards":[{"type":"order","id":"1","version":0},
        {"range":{"type":"order","referencing":{"type":"customer","id":"c"}},"count":9,"version":0}]""";
  private static final String RANGE =
      """
      {"type":"order","idPrefix":"","after":"0","through":"9","where":[{"field":"n","equals":1}]}""";

  private JsonNode spec;
  private Http http;
  private final Set<String> seen = new TreeSet<>();

  @BeforeEach
  void readSpec() throws IOException {
    String yaml = Files.readString(Path.of("../docs/openapi.yaml"));
    spec = new YAMLMapper().readTree(yaml.replace("#/components/schemas/", "#/$defs/"));
    // Clients must allow for new keys, but today's server must send no undocumented one.
    spec.findParents("properties")
        .forEach(schema -> ((ObjectNode) schema).put("additionalProperties", false));
  }

  @Test
  void everyRouteBehavesAsDescribed(@TempDir Path directory) throws IOException {
    try (StoreServer server =
        StoreServer.builder().database(directory.resolve("db")).port(0).start()) {
      http = new Http(server.url());
      commit();
      stage();
      read();
      history();
      indexes();
      increments();
      everydayCalls();
      operate();
    }
    assertThat(seen).containsAll(described());
  }

  @Test
  void theRoutesAndCodesAreExactlyTheServers() {
    assertThat(described())
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(
                    Stream.of("GET /health", "GET /metrics"),
                    Stream.of(Route.values()).map(route -> route.method() + " " + route.template()))
                .toList());
    assertThat(spec.at("/components/schemas/Problem/properties/code/enum"))
        .map(JsonNode::asText)
        .containsExactlyInAnyOrderElementsOf(
            Stream.of(ProblemCode.values()).map(ProblemCode::text).toList());
  }

  /** Without a format, generators choose 32 bits. Only an HTTP status is sure to fit those. */
  @Test
  void everyNumberHasAFormatThatHoldsItsValues() {
    JsonNode httpStatus = spec.requiredAt("/components/schemas/Problem/properties/status");

    assertThat(schemasOfType("integer", spec))
        .hasSizeGreaterThan(20)
        .allSatisfy(
            schema ->
                assertThat(schema.path("format").asText())
                    .as(schema.toString())
                    .isEqualTo(schema.equals(httpStatus) ? "int32" : "int64"));
    assertThat(schemasOfType("number", spec))
        .isNotEmpty()
        .allSatisfy(schema -> assertThat(schema.path("format").asText()).isEqualTo("double"));
  }

  private static List<JsonNode> schemasOfType(String type, JsonNode node) {
    List<JsonNode> found = new ArrayList<>();
    JsonNode declared = node.path("type");
    if (!declared.isObject() && declared.toString().contains('"' + type + '"')) {
      found.add(node);
    }
    node.forEach(child -> found.addAll(schemasOfType(type, child)));
    return found;
  }

  private void commit() throws IOException {
    exchange("POST", S + "dry-run", WRITES, "200");
    exchange("PUT", S + "batches/a", WRITES, "200");
    exchange("PUT", S + "batches/a", DANGLING, "409 id-reused");
    exchange("POST", S + "dry-run", DANGLING, "409 batch-rejected");
    exchange("PUT", S + "batches/b", DANGLING, "409 batch-rejected");
    exchange("PUT", S + "batches/c", "{\"operations\":[]," + STALE + "}", "409 guard-failed");
    exchange("DELETE", S + "batches/d", null, "200");
    exchange("PUT", S + "batches/d", WRITES, "409 batch-discarded");
    exchange("PUT", S + "batches/" + BatchIds.generate(Instant.EPOCH), WRITES, "410 id-expired");
    exchange("GET", S + "batches/b", null, "200");
    exchange("GET", S + "batches/e", null, "404 unknown-batch");
    exchange("GET", S + "batches/a/results?from=1", null, "200");
  }

  private void stage() throws IOException {
    JsonNode staged = exchange("PUT", S + "batches/f/parts/1", Http.write("1", 1), "200").json();
    exchange("POST", S + "batches/f/dry-run?runId=r", "{}", "200", "202");
    exchange("GET", S + "batches/r?waitMillis=20000", null, "200");
    String fingerprint = ((ObjectNode) staged).retain("operationCount", "digest").toString();
    exchange("POST", S + "batches/f/submit", fingerprint, "202");
    exchange("GET", S + "batches/f?waitMillis=20000", null, "200");
    exchange("POST", S + "batches/f/submit", "{}", "200");
    exchange("PUT", S + "batches/f/parts/2", DANGLING, "409 wrong-state");
  }

  private void read() throws IOException {
    String keys = "\"keys\":[{\"type\":\"order\",\"id\":1}]";
    exchange("POST", S + "read", "{" + keys + ",\"since\":0}", "200");
    exchange("POST", S + "read", "{" + keys + "," + STALE + "}", "200");
    exchange("POST", S + "query", "{\"range\":" + RANGE + ",\"limit\":1}", "200");
    exchange("GET", S + "export", null, "200");
    exchange("GET", "/health", null, "200");
    exchange("GET", "/metrics", null, "200");
  }

  private void history() throws IOException {
    exchange("POST", S + "followers/f/poll?waitMillis=1", "{}", "200");
    String move = "\"guards\":[{\"follower\":\"f\",\"version\":2,\"moveTo\":0}]";
    String delete = "{\"op\":\"delete\",\"type\":\"order\",\"id\":1}";
    exchange("PUT", S + "batches/g", "{\"operations\":[" + delete + "]," + move + "}", "200");
    exchange("PUT", S + "batches/h", "{\"operations\":[]," + move + "}", "409 guard-failed");
    assertThat(exchange("POST", S + "followers/f/poll", "{}", "200").json().path("commits"))
        .hasSize(2);
    exchange("GET", S + "commits?after=1", null, "200");
    exchange("GET", S + "commits?after=9", null, "400 future-version");
    exchange(
        "POST",
        S + "changes",
        "{\"from\":1,\"through\":3,\"type\":\"order\",\"after\":{\"type\":\"order\",\"id\":1}}",
        "200");
    exchange("POST", S + "changes", "{\"from\":3,\"detail\":\"undo\"}", "200");
    exchange("POST", S + "trail", "{\"type\":\"order\",\"id\":1,\"before\":4}", "200");
    exchange("POST", S + "read", "{\"keys\":[{\"type\":\"order\",\"id\":1}],\"at\":1}", "200");
    exchange("POST", S + "query", "{\"range\":" + RANGE + ",\"at\":1}", "200");
  }

  private void everydayCalls() throws IOException {
    String store = "/v1/stores/everyday/";
    String n = "{\"field\":\"n\",\"kind\":\"number\"}";
    String keys =
        """
        "indexes":[{"type":"t","fields":[N],"unique":true,"where":{"field":"","kind":"text","contains":"a"}},
          {"type":"t","fields":[{"field":"ends","kind":"time"}],"expires":true}]"""
            .replace("N", n);
    String create =
        "{\"op\":\"createIfAbsent\",\"type\":\"t\",\"value\":{\"n\":1.50,\"big\":1e9999},\"id\":";
    String sequence = "{\"op\":\"sequence\",\"id\":\"n\",\"last\":4}";
    exchange(
        "PUT",
        store + "batches/a",
        "{\"operations\":[" + create + "\"a\"}," + sequence + "]," + keys + "}",
        "200");
    assertThat(
            exchange(
                    "PUT",
                    store + "batches/b",
                    "{\"operations\":[" + create + "\"aa\"}]}",
                    "409 batch-rejected")
                .body())
        .contains("\"uniqueKey\":[\"n\"]");
    exchange("GET", store + "indexes", null, "200");
    assertThat(exchange("POST", store + "sequences/n/next", "{}", "200").body())
        .isEqualTo("{\"number\":5}");
    exchange("GET", store + "export", null, "200");
    exchange("GET", store + "version?at=2024-03-15T10:30:00%2B01:00", null, "200");
    exchange(
        "POST",
        store + "read",
        "{\"keys\":[{\"type\":\"t\",\"id\":\"a\"}],\"withRefs\":true}",
        "200");
    String query = "{\"range\":{\"type\":\"t\",\"order\":[" + n + "]}";
    exchange("POST", store + "explain", query + "}", "200");
    assertThat(
            exchange(
                    "POST",
                    store + "query",
                    query + ",\"aggregate\":{\"groupBy\":" + n + ",\"sum\":" + n + "}}",
                    "200")
                .body())
        .contains(
            "[{\"key\":1.5,\"resources\":1,\"count\":1,\"sum\":1.5,\"min\":1.5,\"max\":1.5}]");
    exchange(
        "POST",
        store + "query",
        query + ",\"aggregate\":{\"sum\":" + n.replace("\"n\"", "\"big\"") + "}}",
        "400 result-too-large");
  }

  private void indexes() throws IOException {
    String field = "\"field\":\"n\",\"kind\":\"number\",\"formerly\":[\"m\"],\"orElse\":0";
    String index = "{\"type\":\"twin\",\"fields\":[{" + field + "}]";
    String twin = "{\"type\":\"twin\",\"value\":{\"n\":1},\"id\":";
    exchange("PUT", S + "batches/i", "{\"operations\":[" + twin + "1}," + twin + "2}]}", "200");
    exchange(
        "PUT",
        S + "batches/j",
        "{\"operations\":[],\"indexes\":[" + index + ",\"unique\":true}]}",
        "200");
    await().until(() -> exchange("GET", S + "indexes", null, "200").body().contains("duplicates"));
    String range =
        """
        {"range":{"type":"twin","order":[{N,"descending":true}],"filter":{"or":[{N,"in":[1]},
          {"and":[{N,"atLeast":2},{"not":{N,"isMissing":true}}]}]}"""
            .replace("N", field);
    String next =
        exchange("POST", S + "query", range + "},\"limit\":1,\"indexes\":[" + index + "}]}", "200")
            .json()
            .path("next")
            .asText();
    assertThat(
            exchange(
                    "POST",
                    S + "query",
                    range + ",\"after\":\"" + next + "\"},\"count\":true}",
                    "200")
                .json()
                .path("count")
                .asInt())
        .isEqualTo(1);
    exchange("POST", S + "query", range + ",\"referencingAny\":[]},\"skip\":1}", "200");
    exchange("POST", S + "query", range + ",\"after\":\"1\"}}", "400 invalid-request");
    exchange(
        "PUT",
        S + "batches/k",
        "{\"operations\":[],\"guards\":["
            + range
            + ",\"after\":\"1\"},\"count\":0,\"version\":1}]}",
        "400 invalid-request");
    assertThat(
            exchange(
                    "POST", S + "indexes/drop", "{\"name\":\"twin(n formerly m orElse 0)\"}", "200")
                .json()
                .path("indexes"))
        .hasSize(2);
  }

  private void increments() throws IOException {
    String batch =
        """
    {"operations":[
      {"op":"increment","type":"twin","id":1,"field":"n","formerly":["m"],"orElse":0,
       "by":-1,"fits":"int32","withoutDecimals":true},
      {"op":"require","type":"twin","id":1,"condition":{"field":"n","kind":"number","atLeast":0}}],
     "guards":[STORE]}"""
            .replace("STORE", exchange("POST", S + "identity", "{}", "200").body());
    exchange("PUT", S + "batches/l", batch, "200");
    JsonNode failed = exchange("PUT", S + "batches/m", batch, "409 batch-rejected").json();
    assertThat(failed.at("/batch/conditionFailed").asBoolean()).isTrue();
    assertThat(failed.at("/batch/violations").findValuesAsText("kind"))
        .containsExactly("VERSION_MISMATCH");
    exchange("PUT", "/v1/stores/other/batches/n", batch, "409 guard-failed");
  }

  private void operate() throws IOException {
    exchange("PUT", S + "batches/o/parts/1", WRITES, "200");
    assertThat(exchange("GET", S + "batches?after=a", null, "200").json().path("batches"))
        .hasSize(1);
    exchange("GET", "/v1/stores?after=a", null, "200");
    exchange("GET", S + "types?after=a", null, "200");
    exchange("POST", S + "export/selection", "{\"types\":[\"order\"],\"at\":1}", "200");
    exchange("POST", S + "export/selection", "{\"at\":99}", "400 future-version");
    assertThat(exchange("GET", S + "followers?after=a", null, "200").json().path("followers"))
        .hasSize(1);
    exchange("DELETE", S + "followers/f", null, "200");
    exchange("POST", S + "describe", "{\"type\":\"customer\",\"id\":\"c\"}", "200");
    exchange("PUT", S + "drops/a", "{}", "409 id-reused");
    exchange("PUT", S + "drops/p", "{}", "202");
    exchange("GET", S + "batches/p?waitMillis=20000", null, "200");
    exchange("PUT", S + "drops/p", "{}", "200");
  }

  private Http.Answer exchange(String method, String target, String body, String... expected)
      throws IOException {
    Http.Answer answer = http.send(method, target, body);
    assertThat(answer.summary()).as(answer.body()).isIn((Object[]) expected);
    String[] pathAndQuery = target.split("[?=]", -1);
    String template =
        Route.match(method, pathAndQuery[0]).map(match -> match.route().template()).orElse(target);
    seen.add(method + " " + template);
    JsonNode operation =
        spec.required("paths").required(template).required(method.toLowerCase(Locale.ROOT));
    if (pathAndQuery.length > 1) {
      assertThat(operation.path("parameters").findValuesAsText("name")).contains(pathAndQuery[1]);
    }
    if (body != null) {
      validate(resolve(operation.required("requestBody")), HttpNames.JSON, body);
    }
    JsonNode responses = operation.required("responses");
    String status = Integer.toString(answer.status());
    JsonNode response = resolve(responses.required(responses.has(status) ? status : "default"));
    for (Map.Entry<String, JsonNode> header : response.path("headers").properties()) {
      if (header.getValue().path("required").asBoolean()) {
        assertThat(answer.headers().names()).contains(header.getKey());
      }
    }
    validate(response, answer.headers().get("Content-Type").split(";", -1)[0], answer.body());
    return answer;
  }

  private void validate(JsonNode message, String type, String body) throws IOException {
    ObjectNode schema = message.required("content").required(type).required("schema").deepCopy();
    schema.set("$defs", spec.at("/components/schemas"));
    for (String text : type.equals(HttpNames.JSON_LINES) ? body.lines().toList() : List.of(body)) {
      JsonNode value = type.equals("text/plain") ? JSON.valueToTree(text) : JSON.readTree(text);
      assertThat(SCHEMAS.getSchema(schema).validate(value)).as(text).isEmpty();
    }
  }

  private JsonNode resolve(JsonNode node) {
    return node.has("$ref") ? spec.requiredAt(node.get("$ref").asText().substring(1)) : node;
  }

  private List<String> described() {
    List<String> routes = new ArrayList<>();
    for (Map.Entry<String, JsonNode> path : spec.get("paths").properties()) {
      for (Map.Entry<String, JsonNode> method : path.getValue().properties()) {
        if (!method.getKey().equals("parameters")) {
          routes.add(method.getKey().toUpperCase(Locale.ROOT) + " " + path.getKey());
        }
      }
    }
    return routes;
  }
}
