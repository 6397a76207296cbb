package dev.stagebatch.server;

import static dev.stagebatch.internal.common.Limits.MIB;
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
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import okhttp3.RequestBody;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The worst requests, against a process that dies if it ever runs out of its 256 MiB. */
@ParameterizedClass
@MethodSource("prefixes")
class SmallHeapTest {
  private static final String S = "/v1/stores/s/";
  private static final String NO_ROOM = "503 unavailable";

  @TempDir static Path directory;
  private static ServerProcess server;
  private static Http http;

  @Parameter String prefix;

  static Stream<String> prefixes() {
    return Stream.of("jdbc:sqlite:", "rocksdb:")
        .limit(Boolean.getBoolean("stagebatch.long") ? 2 : 1);
  }

  @BeforeParameterizedClassInvocation
  static void start(String prefix) {
    server =
        ServerProcess.start(
            List.of("-Xmx256m", "-XX:+ExitOnOutOfMemoryError"),
            "--db=" + prefix + directory.resolve(prefix.replace(":", "")));
    http = new Http(server.url());
  }

  @AfterParameterizedClassInvocation
  static void stop() {
    server.close();
  }

  @AfterEach
  void itStillServes() {
    assertThat(commit(Http.write("after", 100_000)).summary()).isEqualTo("200");
    // RocksDB says so when it slows writes down to let its compactions catch up.
    assertThat(server.log().lines())
        .allMatch(line -> line.matches(".*RocksDB: .*(Stalling|Stopping) writes.*"));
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

  @Test
  @EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
  void manySmallDryRunsThatReadManyRowsEachGetAnAnswer() throws Exception {
    String row = "{\"type\":\"row\",\"id\":%s,\"value\":\"" + "x".repeat(4000) + "\"}";
    assertThat(commit(fill("{\"operations\":[", row::formatted, "]}", 8 * MIB)).status())
        .isEqualTo(200);
    String guarded =
        "{\"operations\":[],\"guards\":[{\"range\":{\"type\":\"row\"},\"count\":9999,\"version\":9999}]}";

    assertThat(together(200, () -> http.send("POST", S + "dry-run", guarded)))
        .contains("409 guard-failed")
        .isSubsetOf("409 guard-failed", NO_ROOM);
  }

  @Test
  @EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
  void smallBatchesThatDropManyLinksInManyStoresEachGetAnAnswer() throws Exception {
    IntFunction<String> target = i -> "{\"type\":\"t\",\"id\":\"%036d\"".formatted(i);
    String refs = joined(10_000, i -> target.apply(i) + "}");
    String load =
        "{\"operations\":[%s,%s]}"
            .formatted(
                joined(10_000, i -> target.apply(i) + ",\"value\":1}"),
                joined(
                    5,
                    i -> "{\"type\":\"l\",\"id\":" + i + ",\"value\":1,\"refs\":[" + refs + "]}"));
    String drop =
        "{\"operations\":[%s]}"
            .formatted(joined(5, i -> "{\"op\":\"delete\",\"type\":\"l\",\"id\":" + i + "}"));
    for (int i = 0; i < 48; i++) {
      assertThat(http.send("PUT", "/v1/stores/s" + i + "/batches/load", load).status())
          .isEqualTo(200);
    }
    AtomicInteger store = new AtomicInteger();

    assertThat(
            together(
                48,
                () ->
                    http.send(
                        "PUT", "/v1/stores/s" + store.getAndIncrement() + "/batches/drop", drop)))
        .contains("200")
        .isSubsetOf("200", NO_ROOM);
  }

  private static String joined(int count, IntFunction<String> element) {
    return IntStream.range(0, count).mapToObj(element).collect(Collectors.joining(","));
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
