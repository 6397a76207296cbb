package dev.stagebatch.server;

import static dev.stagebatch.internal.limits.Limits.MIB;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.fixtures.Http;
import dev.stagebatch.fixtures.RawHttp;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.internal.batch.BatchIds;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import okhttp3.RequestBody;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The worst requests, against a process that dies if it ever runs out of its 256 MiB. */
class SmallHeapTest {
  private static final String S = "/v1/stores/s/";
  private static final String NO_ROOM = "503 unavailable";

  @TempDir static Path directory;
  private static ServerProcess server;
  private static Http http;

  @BeforeAll
  static void start() {
    server =
        ServerProcess.start(
            List.of("-Xmx256m", "-XX:+ExitOnOutOfMemoryError"), "--db=" + directory.resolve("db"));
    http = new Http(server.url());
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @AfterEach
  void itStillServes() {
    assertThat(commit(Http.write("after", 100_000)).summary()).isEqualTo("200");
    assertThat(server.log()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aGigabyteIsRefused(boolean declared) throws Exception {
    String spaces = " ".repeat(MIB);
    String piece = declared ? spaces : Integer.toHexString(MIB) + "\r\n" + spaces + "\r\n";
    Thread sender;
    try (RawHttp connection = new RawHttp(server.port())) {
      connection.head("PUT", S + "batches/huge", declared ? 1024L * MIB : RawHttp.CHUNKED);
      sender = new Thread(() -> connection.sendUntilClosed(piece, 1024));
      sender.start();
      assertThat(connection.reply()).contains(" 413 ", "too-large", "16 MiB");
    }
    sender.join();
  }

  @Test
  void aSmallBodyThatInflatesToAGigabyteIsRefused() {
    byte[] member = Http.gzip(new byte[MIB]);
    ByteBuffer bomb = ByteBuffer.allocate(member.length * 1024);
    while (bomb.hasRemaining()) {
      bomb.put(member);
    }
    assertThat(commit(Http.body(bomb.array()), "Content-Encoding", "gzip").summary())
        .isEqualTo("413 too-large");
  }

  @Test
  void nesting100000DeepIsRefused() {
    Http.Answer answer = commit(writing("[".repeat(100_000) + "]".repeat(100_000)));
    assertThat(answer.summary()).isEqualTo("400 invalid-request");
    assertThat(answer.body()).contains("200 deep");
    assertThat(commit("{\"operations\":" + "[".repeat(100_000)).status()).isEqualTo(400);
  }

  @Test
  void aHundredConcurrentRequestsOf15MiBEachGetAnAnswer() throws Exception {
    String operation = "{\"type\":\"t\",\"id\":%s,\"value\":\"" + "x".repeat(MIB - 100) + "\"}";
    RequestBody body = utf8(fill("{\"operations\":[", operation::formatted, "]}", 15 * MIB));
    assertThat(together(100, () -> commit(body))).contains("200").isSubsetOf("200", NO_ROOM);
  }

  @Test
  void manyConcurrentReadsOfTheLargestPageEachGetAnAnswer() throws Exception {
    String wide = "{\"operations\":[{\"type\":\"page\",\"id\":%s,\"value\":\"€%s\"}]}";
    assertThat(commit(wide.formatted(1, "x".repeat(4 * MIB - 1000))).status()).isEqualTo(200);
    assertThat(commit(wide.formatted(2, "x".repeat(8 * MIB - 1000))).status()).isEqualTo(200);
    String query = "{\"range\":{\"type\":\"page\"}}";
    assertThat(together(12, () -> http.send("POST", S + "query", query)))
        .contains("200")
        .isSubsetOf("200", NO_ROOM);
  }

  @Test
  void anObjectOfTinyMembersMayTake8MiB() {
    String value = fill("{", i -> "\"" + Integer.toHexString(i) + "\":1", "}", 8 * MIB);
    assertThat(commit(writing(value)).summary()).isEqualTo("200");
  }

  @ParameterizedTest
  @ValueSource(ints = {16, 8})
  @EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
  void concurrentRequestsFullOfTinyOperationsEachGetAnAnswer(int mebibytes) throws Exception {
    String type = "{\"type\":\"" + mebibytes % 10 + "\",\"id\":";
    RequestBody body =
        utf8(fill("{\"operations\":[", i -> type + i + ",\"value\":1}", "]}", mebibytes * MIB));
    assertThat(together(6, () -> commit(body))).contains("200").isSubsetOf("200", NO_ROOM);
  }

  private static List<String> together(int count, Supplier<Http.Answer> request) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(count);
    try {
      Callable<String> task = () -> request.get().summary();
      List<String> answers = new ArrayList<>();
      for (Future<String> answer : threads.invokeAll(Collections.nCopies(count, task))) {
        answers.add(answer.get());
      }
      return answers;
    } finally {
      threads.shutdownNow();
    }
  }

  private static String fill(String open, IntFunction<String> element, String close, int bytes) {
    StringBuilder json = new StringBuilder(open).append(element.apply(0));
    for (int i = 1; ; i++) {
      String next = "," + element.apply(i);
      if (json.length() + next.length() + close.length() > bytes) {
        return json.append(close).toString();
      }
      json.append(next);
    }
  }

  private static String writing(String value) {
    return "{\"operations\":[{\"type\":\"t\",\"id\":\"value\",\"value\":" + value + "}]}";
  }

  private static RequestBody utf8(String json) {
    return Http.body(json.getBytes(UTF_8));
  }

  private static Http.Answer commit(String json) {
    return commit(utf8(json));
  }

  private static Http.Answer commit(RequestBody body, String... headers) {
    return http.send("PUT", S + "batches/" + BatchIds.generate(), body, headers);
  }
}
