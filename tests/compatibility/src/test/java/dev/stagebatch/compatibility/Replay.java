package dev.stagebatch.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stagebatch.compatibility.recorder.Exchange;
import dev.stagebatch.compatibility.recorder.Exchange.Reply;
import dev.stagebatch.compatibility.recorder.Placeholders;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Sends a recording's requests to a server, whose replies must hold all that the recorded did. */
final class Replay {
  /** Words for people, which may be improved. */
  private static final Set<String> PROSE = Set.of("title", "detail", "reason", "message");

  /** The members that hold a resource's value, which must come back as it was spelt. */
  private static final Set<String> VALUES = Set.of("value", "before", "after");

  private static final JsonFactory JSON = new JsonFactory();

  private Replay() {}

  static void against(String url, Path recording) throws IOException {
    List<Exchange> exchanges = Exchange.read(recording);
    assertThat(exchanges).isNotEmpty();
    for (int i = 0; i < exchanges.size(); i++) {
      Exchange exchange = exchanges.get(i);
      String where = "line %s of %s, %s".formatted(i + 1, recording, exchange.request());
      Reply today = send(exchange, url);
      if (exchange.request().target().matches("/v1/stores/[^/]+/dry-run")) {
        assertHolds(withoutMadeUpId(today), withoutMadeUpId(exchange.reply()), where);
      } else {
        assertHolds(today, exchange.reply(), where);
      }
    }
  }

  static void assertHolds(Reply today, Reply recorded, String where) throws IOException {
    assertThat(today.status())
        .as(() -> where + ", answered " + today.body())
        .isEqualTo(recorded.status());
    assertThat(today.headers()).as(where).containsAllEntriesOf(recorded.headers());
    if (recorded.headers().containsKey("Stagebatch-Count")) {
      assertThat(today.body()).as("the export in " + where).isEqualTo(recorded.body());
    } else {
      Map<String, String> facts = facts(today.body());
      facts(recorded.body())
          .forEach((path, fact) -> assertFact(facts.get(path), fact, path + " in " + where));
    }
  }

  private static void assertFact(String today, String recorded, String where) {
    String string = JsonToken.VALUE_STRING + " ";
    if (recorded.equals(string + Placeholders.TIME)) {
      assertThat(today).as(where).matches(string + Placeholders.TIME_FORM);
    } else if (recorded.equals(string + Placeholders.IDENTITY)) {
      assertThat(today).as(where).matches(string + Placeholders.IDENTITY_FORM);
    } else {
      assertThat(today).as(where).isEqualTo(recorded);
    }
  }

  /** A dry run that is not staged has no id of the client's, so the server makes one up. */
  private static Reply withoutMadeUpId(Reply reply) {
    String body = reply.body().replaceAll("\"batchId\":\"[^\"]+\"", "\"batchId\":\"\"");
    return new Reply(reply.status(), reply.headers(), body);
  }

  /** Asks again, as a client would, while the server is slower than the recorded one. */
  private static Reply send(Exchange exchange, String url) throws IOException {
    Reply first = exchange.request().sendTo(url);
    return isBehind(first, exchange.reply())
        ? await()
            .atMost(Duration.ofMinutes(1))
            .until(() -> exchange.request().sendTo(url), next -> !isBehind(next, exchange.reply()))
        : first;
  }

  private static boolean isBehind(Reply today, Reply recorded) {
    return today.status() == 503 || (today.pending() && !recorded.pending());
  }

  /** Returns by path each scalar, each array's length, and each resource's value as it is spelt. */
  private static Map<String, String> facts(String json) throws IOException {
    Map<String, String> facts = new LinkedHashMap<>();
    try (JsonParser parser = JSON.createParser(json.toCharArray())) {
      parser.nextToken();
      collect(parser, json, "", facts);
    }
    return facts;
  }

  private static void collect(
      JsonParser parser, String json, String path, Map<String, String> facts) throws IOException {
    String name = path.substring(path.lastIndexOf('/') + 1);
    JsonToken token = parser.currentToken();
    if (VALUES.contains(name)) {
      facts.put(path, spelling(parser, json));
    } else if (token == JsonToken.START_OBJECT) {
      for (String member; (member = parser.nextFieldName()) != null; ) {
        parser.nextToken();
        collect(parser, json, path + "/" + member, facts);
      }
    } else if (token == JsonToken.START_ARRAY) {
      int length = 0;
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        collect(parser, json, path + "/" + length++, facts);
      }
      facts.put(path, length + " elements");
    } else {
      facts.put(path, PROSE.contains(name) ? token.name() : token + " " + parser.getText());
    }
  }

  private static String spelling(JsonParser parser, String json) throws IOException {
    int start = (int) parser.currentTokenLocation().getCharOffset();
    parser.skipChildren().finishToken();
    return json.substring(start, (int) parser.currentLocation().getCharOffset());
  }
}
