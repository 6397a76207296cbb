package dev.stagebatch.server.jetty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.fixtures.Http;
import dev.stagebatch.fixtures.RawHttp;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.server.access.AllowedHosts;
import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.server.admission.QuotaLease;
import dev.stagebatch.server.metrics.ServerMetrics;
import dev.stagebatch.store.engine.Caller;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.engine.LargeReadPermitKind;
import dev.stagebatch.store.routes.RequestDispatcher;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.MemoryStorage;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Scans with the limits of a 256 MiB heap, on a storage in which a test can hold them up. */
class LongScansTest {
  private static final int SIZE = 100_000;
  private static final String QUERY = "/v1/stores/s/query";
  private static final String COUNT =
      "{\"count\":true,\"range\":{\"type\":\"t\",\"filter\":{\"field\":\"n\",\"kind\":\"number\",\"isMissing\":true}}}";

  private static final AdmissionController ADMISSION = new AdmissionController(256 * Limits.MIB);
  private static final ServerMetrics METRICS = new ServerMetrics(ADMISSION.quotas());
  private static final AtomicInteger ADMITTED = new AtomicInteger();
  private static volatile CountDownLatch release = new CountDownLatch(0);
  private static Engine engine;
  private static JettyServer listener;
  private static Http http;

  @BeforeAll
  static void start() {
    engine = Engine.start(new MemoryStorage(), EngineSettings.DEFAULT, METRICS);
    ResourceContent content = ResourceContent.of(CompactJson.of("{}"), List.of());
    List<Op> writes =
        IntStream.range(0, SIZE)
            .<Op>mapToObj(
                i -> new Op.Write(new ResourceKey("t", "" + i), content, Op.ANY_VERSION, List.of()))
            .toList();
    engine.store("s", Duration.ofMinutes(1)).batches().commit("fill", new Batch(writes, List.of()));
    ResourceContent large = ResourceContent.of(CompactJson.of("1".repeat(5000)), List.of());
    engine
        .store("s", Duration.ofMinutes(1))
        .batches()
        .commit(
            "large",
            new Batch(
                List.of(
                    new Op.Write(new ResourceKey("large", "a"), large, Op.ANY_VERSION, List.of())),
                List.of()));
    RequestDispatcher routes =
        new RequestDispatcher(
            (name, patience, caller) -> engine.store(name, patience, held(caller)));
    listener =
        JettyServer.start(
            new ServerComponents(
                routes,
                engine::health,
                engine::failingStores,
                new AllowedHosts("localhost", List.of()),
                null,
                ADMISSION,
                METRICS),
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
            null);
    http = new Http("http://127.0.0.1:" + listener.port());
  }

  @AfterAll
  static void stop() {
    listener.stop(engine::close);
  }

  @BeforeEach
  void holdScans() {
    release = new CountDownLatch(1);
    ADMITTED.set(0);
  }

  @AfterEach
  void everythingIsGivenBack() {
    release.countDown();
    await().until(() -> ADMISSION.quotas().stream().allMatch(quota -> quota.usage() == 0));
  }

  @Test
  void longScansTakeTurnsAndLeaveRoomForPages() throws IOException {
    long before = scanned();
    try (RawHttp first = new RawHttp(listener.port()).request("POST", QUERY, COUNT)) {
      await().until(() -> ADMITTED.get() == 1);
      Http.Answer impatient = http.send("POST", QUERY, COUNT, HttpNames.QUEUE_TIMEOUT_HEADER, "0");
      assertThat(impatient.body()).contains("limit of long scans");

      try (RawHttp second = new RawHttp(listener.port()).request("POST", QUERY, COUNT)) {
        for (int i = 0; i < 20; i++) {
          assertThat(http.send("POST", QUERY, "{\"range\":{\"type\":\"t\"}}").status())
              .isEqualTo(200);
        }
        release.countDown();

        assertThat(List.of(first.reply(), second.reply()))
            .allMatch(reply -> reply.contains("\"count\":" + SIZE));
      }
    }
    assertThat(scanned() - before).isEqualTo(2L * SIZE);
  }

  @Test
  void aQuickCountIsAnsweredDuringALongScan() throws IOException {
    try (RawHttp scan = new RawHttp(listener.port()).request("POST", QUERY, COUNT)) {
      await().until(() -> ADMITTED.get() == 1);

      String count = "{\"count\":true,\"range\":{\"type\":\"t\"}}";
      assertThat(http.send("POST", QUERY, count, HttpNames.QUEUE_TIMEOUT_HEADER, "0").body())
          .contains("\"count\":" + SIZE);
      assertThat(http.get("/v1/stores/s/types", HttpNames.QUEUE_TIMEOUT_HEADER, "0").body())
          .contains("" + SIZE);

      release.countDown();
      assertThat(scan.reply()).contains("\"count\":" + SIZE);
    }
  }

  @Test
  void onlyAQueryThatGrowsNeedsRoomForAPage() {
    try (QuotaLease all = new QuotaLease()) {
      ADMISSION.await(all, LargeReadPermitKind.PAGE, Deadline.after(Duration.ZERO));
      ADMISSION.await(all, LargeReadPermitKind.PAGE, Deadline.after(Duration.ZERO));

      assertThat(
              Stream.of("\"t\"},\"limit\":20}", "\"t\"},\"limit\":100}", "\"large\"}}")
                  .map(
                      rest ->
                          http.send(
                                  "POST",
                                  QUERY,
                                  "{\"range\":{\"type\":" + rest,
                                  HttpNames.QUEUE_TIMEOUT_HEADER,
                                  "0")
                              .status()))
          .containsExactly(200, 503, 503);
    }
  }

  @Test
  void aScanStopsWhenItsCallerHasGone() throws IOException {
    try (RawHttp leaving = new RawHttp(listener.port()).request("POST", QUERY, COUNT)) {
      await().until(() -> ADMITTED.get() == 1);
      leaving.stopSending();
      release.countDown();

      assertThat(leaving.reply()).contains("503", "its caller has closed the connection");
    }
  }

  @Test
  void aRequestThatIsPipelinedBehindAScanIsNotMisread() throws IOException {
    try (RawHttp eager = new RawHttp(listener.port()).request("POST", QUERY, COUNT)) {
      await().until(() -> ADMITTED.get() == 1);
      eager.request("POST", QUERY, COUNT);
      release.countDown();

      assertThat(eager.reply()).contains("Connection: close", "\"count\":" + SIZE);
      assertThatThrownBy(eager::reply).isInstanceOf(IOException.class);
    }
  }

  @Test
  void aConditionPastALimitIsRefusedWithThatLimit() {
    String one = "{\"field\":\"n\",\"kind\":\"number\",\"is\":1}";
    String sixty = "{\"or\":" + Collections.nCopies(60, one) + "}";
    Map.of(
            "{\"not\":".repeat(100_000),
            "nested at most 200 deep",
            "{\"and\":[".repeat(100_000),
            "nested at most 200 deep",
            "{\"and\":[" + sixty + "," + sixty + "]}",
            "at most 100 comparisons",
            one.replace("\"is\":1", "\"in\":" + Collections.nCopies(1001, 1)),
            "at most 1,000",
            one.replace("1", "\"1\""),
            "of the kind number",
            one.replace("number", "date"),
            "must be one of",
            one.replace("}", ",\"atMost\":2}"),
            "one comparison",
            "{\"or\":[]}",
            "at least one")
        .forEach(
            (filter, hint) -> {
              Http.Answer answer =
                  http.send(
                      "POST", QUERY, "{\"range\":{\"type\":\"t\",\"filter\":" + filter + "}}");
              assertThat(answer.summary()).isEqualTo("400 invalid-request");
              assertThat(answer.body()).contains(hint);
            });
  }

  private static long scanned() {
    String name = "stagebatch_query_resources_total{index=\"none\"} ";
    return http.get("/metrics")
        .body()
        .lines()
        .filter(line -> line.startsWith(name))
        .mapToLong(line -> (long) Double.parseDouble(line.substring(name.length())))
        .sum();
  }

  private static Caller held(Caller caller) {
    return (Caller)
        Proxy.newProxyInstance(
            Caller.class.getClassLoader(),
            new Class<?>[] {Caller.class},
            (proxy, method, args) -> {
              try {
                Object answer = method.invoke(caller, args);
                if (method.getName().equals("tryAcquire")
                    && args[0] == LargeReadPermitKind.SCAN
                    && answer.equals(true)) {
                  ADMITTED.incrementAndGet();
                  release.await();
                }
                return answer;
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }
}
