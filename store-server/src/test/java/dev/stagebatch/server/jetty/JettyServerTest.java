package dev.stagebatch.server.jetty;

import static dev.stagebatch.internal.common.Limits.MIB;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.fixtures.Http;
import dev.stagebatch.fixtures.RawHttp;
import dev.stagebatch.fixtures.StoreProxy;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.server.access.AllowedHosts;
import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.server.admission.Quota;
import dev.stagebatch.server.metrics.ServerMetrics;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Caller;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.routes.RequestDispatcher;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.StorageHealth;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongFunction;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Overload and bad connections, with the limits of a 256 MiB heap. */
class JettyServerTest {
  private static final String S = "/v1/stores/s/";

  /** Calls on this store wait until the test lets them go. */
  private static final String HELD = "/v1/stores/held/";

  private final Engine engine =
      Engine.start(new MemoryStorage(), EngineSettings.DEFAULT, StoreListener.NONE);
  private final CountDownLatch release = new CountDownLatch(1);
  private final AtomicInteger held = new AtomicInteger();
  private final AtomicReference<StorageHealth> health = new AtomicReference<>(StorageHealth.UP);
  private final AtomicInteger failingStores = new AtomicInteger();
  private final AdmissionController admission = new AdmissionController(256 * MIB);
  private final JettyServer listener =
      JettyServer.start(
          new ServerComponents(
              new RequestDispatcher(this::store),
              health::get,
              failingStores::get,
              new AllowedHosts("localhost", List.of()),
              null,
              admission,
              new ServerMetrics(admission.quotas())),
          new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
          null);
  private final Http http = new Http("http://127.0.0.1:" + listener.port());
  private final List<RawHttp> connections = new ArrayList<>();

  @AfterEach
  void everythingIsGivenBack() throws IOException {
    release.countDown();
    for (RawHttp connection : connections) {
      connection.close();
    }
    try {
      await()
          .pollDelay(Duration.ZERO)
          .untilAsserted(
              () ->
                  assertThat(admission.quotas())
                      .filteredOn(quota -> quota.usage() != 0)
                      .map(Quota::name)
                      .isEmpty());
    } finally {
      listener.stop(engine::close);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "GET, export, 2, exports",
    "GET, batches/a?waitMillis=1, 128, long polls",
    "DELETE, batches/a, 256, concurrent writes",
    "GET, batches/a, 256, concurrent reads"
  })
  void pastALimitOnlyThatKindIsRefused(String method, String path, int limit, String name)
      throws IOException {
    for (int i = 0; i < limit; i++) {
      connect().request(method, HELD + path, "");
    }
    awaitHeld(limit);

    assertThat(connect().request(method, HELD + path, "").reply())
        .contains(" 503 ", "Retry-After: 1", "limit of " + name);
    assertThat(http.get("/health").status()).isEqualTo(200);
    assertThat((method.equals("GET") ? commit("a", 1) : http.get(S + "export")).status())
        .isEqualTo(200);
  }

  @ParameterizedTest
  @CsvSource({"GET, export", "GET, batches/a", "GET, batches/a/results", "DELETE, batches/a"})
  void aRouteThatTakesNoBodyRefusesOne(String method, String path) throws IOException {
    RawHttp sized = connect().request(method, S + path, padded(MIB));
    RawHttp chunked =
        connect().head(method, S + path, RawHttp.CHUNKED).send("2\r\n{}\r\n0\r\n\r\n");

    for (RawHttp connection : List.of(sized, chunked)) {
      assertThat(connection.reply()).contains(" 400 ", "takes no body");
      assertThat(connection.request("GET", S + "batches/a", "").reply()).contains("unknown-batch");
    }
  }

  @Test
  void anEmptyChunkedBodyCountsAsNone() throws IOException {
    assertThat(connect().head("DELETE", S + "batches/a", RawHttp.CHUNKED).send("0\r\n\r\n").reply())
        .contains(" 200 ", "DISCARDED");
  }

  @Test
  void aLargeRequestWaitsForMemoryOnlyAsLongAsItsPatience() throws IOException {
    RawHttp first = connect().request("PUT", HELD + "batches/a", padded(16 * MIB));
    awaitHeld(1);

    Http.Answer packed =
        http.send(
            "PUT",
            S + "batches/b",
            Http.body(Http.gzip(padded(MIB).getBytes(UTF_8))),
            "Content-Encoding",
            "gzip",
            HttpNames.QUEUE_TIMEOUT_HEADER,
            "10");
    assertThat(packed.body()).contains("memory for large requests");
    assertThat(commit("c", 100).status()).isEqualTo(200);
    String keys = String.join(",", Collections.nCopies(10_000, "{\"type\":\"t\",\"id\":1}"));
    assertThat(http.send("POST", S + "read", "{\"keys\":[" + keys + "]}").status()).isEqualTo(200);
    release.countDown();
    assertThat(first.reply()).contains(" 200 ");
  }

  @Test
  void sendersThatPromiseMuchAndStallHoldNeitherThreadsNorMemory() throws IOException {
    for (int i = 0; i < admission.maxThreads() + 100; i++) {
      connect().head("PUT", S + "batches/a", 16 * MIB).send("{");
    }
    assertThat(commit("b", 7 * MIB).status()).isEqualTo(200);
  }

  @Test
  void sendersThatStallLateLeaveRoomForOrdinaryRequests() throws IOException {
    for (int i = 0; i < 2; i++) {
      connect().head("PUT", S + "batches/a", 14 * MIB).send(" ".repeat(13 * MIB));
    }
    await().until(() -> usage("bytes-in-transit") > 0.8);

    assertThat(commit("b", 7 * MIB).summary()).isEqualTo("503 unavailable");
    assertThat(commit("c", MIB / 2).status()).isEqualTo(200);
  }

  @Test
  void repliesThatNobodyReadsAreBoundedAndSmallReadsGoOn() throws IOException {
    commit("big", 8 * MIB - 2);
    commit("small", 1);
    String read = "{\"keys\":[{\"type\":\"t\",\"id\":\"%s\"}]}";
    for (int i = 0; i < 3; i++) {
      assertThat(connect().request("POST", S + "read", read.formatted("big")).replyHead())
          .contains(" 200 ");
    }
    assertThat(http.send("POST", S + "read", read.formatted("big")).status()).isEqualTo(503);
    assertThat(http.send("POST", S + "read", read.formatted("small")).status()).isEqualTo(200);
  }

  @Test
  void aBodyThatEndsEarlyIsNotAppliedEvenIfItsJsonIsWhole() throws IOException {
    String batch = Http.write("a", 1);
    RawHttp cut = connect().head("PUT", S + "batches/a", batch.length() + 1L).send(batch);
    assertThat(cut.stopSending().reply()).contains(" 503 ");
    assertThat(http.get(S + "batches/a").status()).isEqualTo(404);
  }

  @Test
  void aRefusalReachesASenderThatWritesAllBeforeItReads() throws IOException {
    RawHttp connection = connect();
    assertThat(connection.request("PUT", S + "batches/a", padded(16 * MIB + 1)).reply())
        .contains(" 413 ", "16 MiB");
    assertThat(connection.request("GET", "/health", "").reply()).contains(" 200 ");
  }

  @Test
  void aSenderThatAsksFirstIsInvitedOnlyIfItsBodyIsWanted() throws IOException {
    String batch = Http.write("a", 1);
    RawHttp wanted = connect().head("PUT", S + "batches/a", batch.length(), "Expect: 100-continue");
    assertThat(wanted.reply()).contains(" 100 ");
    assertThat(wanted.send(batch).reply()).contains(" 200 ");
    assertThat(connect().head("PUT", S + "batches/a", 1L << 30, "Expect: 100-continue").reply())
        .contains(" 413 ");
  }

  @Test
  void whatIsNotHttpGetsAProblemToo() throws IOException {
    for (String request :
        List.of(
            "hello\r\n\r\n",
            "GET /health HTTP/1.1\r\n\r\n",
            "GET /health HTTP/3.7\r\nHost: localhost\r\n\r\n",
            "GET /a/%2e%2e/health HTTP/1.1\r\nHost: localhost\r\n\r\n",
            "PUT /health HTTP/1.1\r\nHost: localhost\r\nContent-Length: -1\r\n\r\n")) {
      assertThat(connect().send(request).reply())
          .as(request)
          .contains(" 400 ", HttpNames.PROBLEM_JSON, "\"invalid-request\"");
    }
    assertThat(http.get("/health", "X", "x".repeat(17_000)).summary()).isEqualTo("413 too-large");
  }

  @Test
  void anExportThatFailsMidwayNeverLooksWhole() {
    assertThatThrownBy(() -> http.get("/v1/stores/failing/export"))
        .isInstanceOf(UncheckedIOException.class);
  }

  @Test
  void failingBackgroundWorkShowsInHealthAndInAMetric() {
    assertThat(http.get("/metrics").body()).contains("stagebatch_background_failing_stores 0.0");

    failingStores.set(2);

    assertThat(http.get("/health").body())
        .isEqualTo("{\"status\":\"UP\",\"degraded\":\"background-work\"}");
    assertThat(http.get("/metrics").body()).contains("stagebatch_background_failing_stores 2.0");
  }

  @Test
  void healthFollowsTheDatabase() {
    assertThat(http.get("/health").body()).isEqualTo("{\"status\":\"UP\"}");
    health.set(StorageHealth.DOWN);
    assertThat(http.get("/health").summary()).isEqualTo("503 unavailable");
  }

  @Test
  void stoppingFinishesWhatWasAcceptedAndRefusesTheRest() throws Exception {
    RawHttp accepted = connect().request("PUT", HELD + "batches/a", Http.write("a", 1));
    awaitHeld(1);
    CountDownLatch refusing = new CountDownLatch(1);
    Thread stopper = new Thread(() -> listener.stop(refusing::countDown));
    stopper.start();
    refusing.await();

    assertThat(connect().request("PUT", S + "batches/b", padded(16 * MIB)).reply())
        .contains(" 503 ", "Retry-After: 1", "shutting down");
    assertThat(http.get("/health").status()).isEqualTo(503);
    release.countDown();
    assertThat(accepted.reply()).contains("COMPLETED");
    stopper.join();
  }

  private Store store(String name, Duration patience, Caller caller) {
    Store store = engine.store(name, patience, caller);
    return StoreProxy.of((proxy, method, args) -> invoke(name, store, method, args));
  }

  private Object invoke(String name, Store store, Method method, Object[] args) throws Throwable {
    if (name.equals("held")) {
      held.incrementAndGet();
      release.await();
    } else if (name.equals("failing")) {
      ((OutputStream) ((LongFunction<?>) args[1]).apply(2)).write("{}\n".getBytes(UTF_8));
      throw new ProblemException(ProblemCode.UNAVAILABLE, "The database is gone.");
    }
    try {
      return StoreProxy.forward(store, method, args);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }

  private Http.Answer commit(String id, int length) {
    return http.send("PUT", S + "batches/" + id, Http.write(id, length));
  }

  private RawHttp connect() throws IOException {
    RawHttp connection = new RawHttp(listener.port());
    connections.add(connection);
    return connection;
  }

  private void awaitHeld(int count) {
    await().atMost(Duration.ofMinutes(1)).until(() -> held.get() == count);
  }

  private double usage(String name) {
    return admission.quotas().stream()
        .filter(quota -> quota.name().equals(name))
        .mapToDouble(Quota::usage)
        .sum();
  }

  private static String padded(int length) {
    String batch = Http.write("a", 1);
    return batch + " ".repeat(length - batch.length());
  }
}
