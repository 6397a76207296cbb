package dev.stagebatch.store.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.fixtures.StoreProxy;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.MemoryStorage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PipedInputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RequestDispatcherTest {
  private static final String BATCH = "{\"operations\":[{\"type\":\"t\",\"id\":1,\"value\":1}]}";

  private final Engine engine =
      Engine.start(new MemoryStorage(), EngineSettings.DEFAULT, StoreListener.NONE);
  private final Map<String, String> headers =
      new HashMap<>(Map.of("Content-Type", "application/json"));
  private RequestDispatcher routes = new RequestDispatcher(engine::store);

  @AfterEach
  void close() {
    engine.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          PUT  | s/batches/a%20b           | INVALID_REQUEST | batch id
          PUT  | s/batches/a+b             | INVALID_REQUEST | "a+b"
          PUT  | s/batches/a%zz            | INVALID_REQUEST | "a%zz"
          PUT  | s/batches/a%2Fb           | INVALID_REQUEST | "a/b"
          PUT  | s/batches/                | INVALID_REQUEST | batch id
          PUT  | s/batches/a/parts/%0A     | INVALID_REQUEST | part id
          PUT  | ../batches/a              | INVALID_REQUEST | store name
          PUT  | s/batches/a?dryRun=true   | INVALID_REQUEST | no query parameter
          GET  | s/batches/a?wait=1        | INVALID_REQUEST | waitMillis
          GET  | s/batches/a?waitMillis=-1 | INVALID_REQUEST | from 0 up
          GET  | s/batches/a/results?from= | INVALID_REQUEST | from 0 up
          POST | s/batches/a/dry-run?runId=%00 | INVALID_REQUEST | run id
          GET  | s/batches/a               | UNKNOWN_BATCH   | no batch a
          GET  | s/export/                 | UNKNOWN_ROUTE   | base URL
          POST | s/batches/a               | METHOD_NOT_ALLOWED | PUT, GET, HEAD, DELETE
          """)
  void aBadTargetIsNamed(String method, String target, ProblemCode code, String detail) {
    assertProblem(handle(method, target, text(BATCH)), code, detail);
  }

  @Test
  void anEscapedIdIsTheSameId() {
    handle("PUT", "s/batches/a%3Ab", text(BATCH));
    assertThat(handle("GET", "s/batches/a:b", text("")).status()).isEqualTo(200);
  }

  @ParameterizedTest
  @CsvSource({
    "'Application/JSON ; charset=utf-8', 200",
    "text/plain, 415",
    "'text/plain; application/json', 415",
    "application/jsonp, 415",
    "application/x-www-form-urlencoded, 415",
    ", 415"
  })
  void onlyJsonIsTaken(String type, int status) {
    headers.put("Content-Type", type);
    assertThat(commit(text(BATCH)).status()).isEqualTo(status);
  }

  @Test
  void aSubmitNeedsNoBody() {
    handle("PUT", "s/batches/a/parts/1", text(BATCH));
    assertThat(handle("POST", "s/batches/a/submit", text("")).status()).isEqualTo(202);
  }

  @Test
  void aBodyMayTakeExactly16MiB() {
    assertThat(commit(text(padded(Limits.REQUEST_BYTES))).status()).isEqualTo(200);
    assertProblem(commit(text(padded(Limits.REQUEST_BYTES + 1))), ProblemCode.TOO_LARGE, "16 MiB");
  }

  @Test
  void aDeclaredExcessIsRefusedUnread() {
    headers.put("Content-Length", "5000000000");
    assertProblem(commit(broken()), ProblemCode.TOO_LARGE, "16 MiB");
  }

  @Test
  void gzipMayComeInSeveralMembers() throws IOException {
    headers.put("Content-Encoding", "gzip");
    InputStream body =
        new SequenceInputStream(
            new ByteArrayInputStream(gzip(BATCH.substring(0, 9))),
            new ByteArrayInputStream(gzip(BATCH.substring(9))));
    assertThat(commit(body).status()).isEqualTo(200);
  }

  @Test
  void gzipCountsAsWhatItInflatesTo() throws IOException {
    headers.put("Content-Encoding", "gzip");
    byte[] bomb = gzip(padded(Limits.REQUEST_BYTES + 1));
    assertProblem(commit(new ByteArrayInputStream(bomb)), ProblemCode.TOO_LARGE, "decompression");
  }

  @Test
  void damagedGzipIsRefused() throws IOException {
    headers.put("Content-Encoding", "gzip");
    byte[] whole = gzip(BATCH);
    byte[] wrongSum = whole.clone();
    wrongSum[whole.length - 6] ^= 1;
    for (byte[] body :
        List.of(BATCH.getBytes(UTF_8), Arrays.copyOf(whole, whole.length - 1), wrongSum)) {
      assertProblem(commit(new ByteArrayInputStream(body)), ProblemCode.INVALID_REQUEST, "gzip");
    }
  }

  @Test
  void endlessEmptyGzipMembersAreRefused() throws IOException {
    headers.put("Content-Encoding", "gzip");
    byte[] member = gzip("");
    ByteBuffer body = ByteBuffer.allocate(member.length * 200_000);
    while (body.hasRemaining()) {
      body.put(member);
    }
    assertThat(commit(new ByteArrayInputStream(body.array())).status()).isEqualTo(400);
  }

  @Test
  void anotherEncodingIsRefused() {
    headers.put("Content-Encoding", "br");
    assertProblem(commit(text(BATCH)), ProblemCode.UNSUPPORTED_MEDIA_TYPE, "\"br\"");
  }

  @Test
  void aBodyThatIsCutIsNotAppliedAndMayBeSentAgain() {
    Reply reply = commit(new SequenceInputStream(text(BATCH), broken()));
    assertProblem(reply, ProblemCode.UNAVAILABLE, "again");
    assertThat(reply.headers()).containsKey("Retry-After");
    assertThat(handle("GET", "s/batches/a", text("")).status()).isEqualTo(404);
  }

  @ParameterizedTest
  @CsvSource({", 5000", "0, 0", "250, 250", "9223372036854775807, 5000"})
  void patienceIsCapped(String sent, long millis) {
    List<Duration> seen = new ArrayList<>();
    routes =
        new RequestDispatcher(
            (name, patience, caller) -> {
              seen.add(patience);
              return engine.store(name, patience);
            });
    headers.put(HttpNames.QUEUE_TIMEOUT_HEADER, sent);
    commit(text(BATCH));
    assertThat(seen).containsExactly(Duration.ofMillis(millis));
  }

  @Test
  void anUnforeseenFailureKeepsItsDetailsFromTheCaller() {
    failWith(new IllegalStateException("secret"));
    Reply reply = commit(text(BATCH));
    assertProblem(reply, ProblemCode.INTERNAL_ERROR, "log");
    assertThat(new String(reply.bytes(), UTF_8)).doesNotContain("secret");
  }

  @Test
  void anExportThatCannotStartIsAProblem() throws IOException {
    failWith(new ProblemException(ProblemCode.UNAVAILABLE, "No database."));
    AtomicInteger status = new AtomicInteger();
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    handle("GET", "s/export", text(""))
        .writeTo(
            (code, ignored) -> {
              status.set(code);
              return body;
            });
    assertThat(status).hasValue(503);
    assertThat(body.toString(UTF_8)).contains("No database.");
  }

  private void failWith(RuntimeException failure) {
    Store store =
        StoreProxy.of(
            (proxy, method, args) -> {
              throw failure;
            });
    routes = new RequestDispatcher((name, patience, caller) -> store);
  }

  private Reply commit(InputStream body) {
    return handle("PUT", "s/batches/a", body);
  }

  private Reply handle(String method, String target, InputStream body) {
    return routes.handle(new Request(method, "/v1/stores/" + target, headers::get, body));
  }

  private static void assertProblem(Reply reply, ProblemCode code, String detail) {
    Problem problem = JsonIn.reply(new ByteArrayInputStream(reply.bytes()), Problem::read);
    assertThat(problem.code()).isEqualTo(code);
    assertThat(problem.detail()).contains(detail);
    assertThat(reply.status()).isEqualTo(code.status());
    assertThat(reply.headers()).containsEntry("Content-Type", HttpNames.PROBLEM_JSON);
  }

  private static String padded(int length) {
    return BATCH + " ".repeat(length - BATCH.length());
  }

  private static InputStream text(String text) {
    return new ByteArrayInputStream(text.getBytes(UTF_8));
  }

  private static InputStream broken() {
    return new PipedInputStream(); // never connected, so every read fails
  }

  private static byte[] gzip(String text) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(text.getBytes(UTF_8));
    }
    return packed.toByteArray();
  }
}
