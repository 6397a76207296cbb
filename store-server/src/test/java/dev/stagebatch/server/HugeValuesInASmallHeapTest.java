package dev.stagebatch.server;

import static dev.stagebatch.internal.common.Limits.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.fixtures.Http;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.internal.batch.BatchIds;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Eight callers with a store each, against a process that dies if it ever runs out of its 256 MiB.
 * Like the SDK, a caller sends a request again after a 503.
 */
@ParameterizedClass
@ValueSource(strings = {"jdbc:sqlite:", "rocksdb:"})
@EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
class HugeValuesInASmallHeapTest {
  private static final int CALLERS = 8;
  private static final int MOST_ATTEMPTS = 200;
  private static final String KEY = "\"type\":\"t\",\"id\":\"a\"";
  private static final String N = "\"field\":\"n\",\"kind\":\"number\"";
  private static final String INCREMENT =
      "{\"op\":\"increment\"," + KEY + ",\"field\":\"n\",\"by\":1}";
  private static final String REQUIRE =
      "{\"op\":\"require\"," + KEY + ",\"condition\":{" + N + ",\"atLeast\":0}}";
  private static final String INDEX =
      "{\"operations\":[],\"indexes\":[{\"type\":\"t\",\"fields\":[{" + N + "}]}]}";

  @Parameter String prefix;
  @TempDir Path directory;
  private ServerProcess server;
  private Http http;

  @BeforeEach
  void start() {
    server =
        ServerProcess.start(
            List.of("-Xmx256m", "-XX:+ExitOnOutOfMemoryError"),
            "--db=" + prefix + directory.resolve("db"));
    http = new Http(server.url());
  }

  @AfterEach
  void stop() {
    server.close();
    // RocksDB says so when it slows writes down to let its compactions catch up.
    assertThat(server.log().lines())
        .allMatch(line -> line.matches(".*RocksDB: .*(Stalling|Stopping) writes.*"));
  }

  @ParameterizedTest
  @ValueSource(ints = {MIB / 2, 4 * MIB, 8 * MIB})
  void incrementsQueue(int bytes) throws Exception {
    String write = batch(write(bytes));
    IntStream.range(0, CALLERS).forEach(store -> commit(store, write));

    together(
        store -> {
          IntStream.range(0, 4).forEach(i -> commit(store, batch(INCREMENT)));
          assertThat(find(store).contains("\"n\":4")).isTrue();
        });
  }

  @Test
  void writesFindsAndTrailsQueue() throws Exception {
    String write = batch(write(8 * MIB));

    together(
        store -> {
          for (int round = 1; round <= 3; round++) {
            String n = "\"n\":" + round;
            commit(store, write.replace("\"n\":0", n));
            assertThat(find(store).contains(n)).isTrue();
            assertThat(trail(store).contains(n)).isTrue();
          }
        });
  }

  @Test
  void allKindsOfWorkQueueAtOnce() throws Exception {
    String write = write(8 * MIB);
    List<IntConsumer> kinds =
        List.of(
            store -> commit(store, INDEX),
            store -> commit(store, batch(INCREMENT, REQUIRE)),
            store -> send(store, "POST", "dry-run", batch(INCREMENT, INCREMENT)),
            store -> send(store, "GET", "export", null),
            store -> stage(store, batch(write, INCREMENT)),
            store ->
                send(
                    store, "POST", "query", "{\"range\":{\"type\":\"t\",\"order\":[{" + N + "}]}}"),
            store -> commit(store, batch("{\"op\":\"delete\"," + KEY + "}", write)),
            this::trail,
            store ->
                send(store, "POST", "changes", "{\"from\":1,\"through\":1,\"detail\":\"values\"}"));
    IntStream.range(0, CALLERS).forEach(store -> commit(store, batch(write)));

    together(
        store -> {
          for (int i = 0; i < kinds.size(); i++) {
            kinds.get((store + i) % kinds.size()).accept(store);
          }
          String indexes;
          do {
            indexes = send(store, "GET", "indexes", null);
          } while (indexes.contains("building"));
          assertThat(indexes).contains("ready");
        });
  }

  /** One character past Latin-1 doubles what the whole text takes as a string. */
  private static String write(int bytes) {
    return "{%s,\"value\":{\"n\":0,\"text\":\"€%s\"}}".formatted(KEY, "x".repeat(bytes - 100));
  }

  private static String batch(String... operations) {
    return "{\"operations\":[" + String.join(",", operations) + "]}";
  }

  private void commit(int store, String batch) {
    send(store, "PUT", "batches/" + BatchIds.generate(), batch);
  }

  private void stage(int store, String part) {
    send(store, "PUT", "batches/staged/parts/1", part);
    String status = send(store, "POST", "batches/staged/submit", "{}");
    while (status.contains("READY_FOR_PROCESSING")) {
      status = send(store, "GET", "batches/staged?waitMillis=5000", null);
    }
    assertThat(status).contains("COMPLETED");
  }

  private String find(int store) {
    return send(store, "POST", "read", "{\"keys\":[{" + KEY + "}]}");
  }

  private String trail(int store) {
    return send(store, "POST", "trail", "{" + KEY + ",\"before\":1000}");
  }

  private String send(int store, String method, String path, String body) {
    for (int attempt = 1; ; attempt++) {
      Http.Answer answer = http.send(method, "/v1/stores/s" + store + "/" + path, body);
      if (answer.status() != 503 || attempt == MOST_ATTEMPTS) {
        assertThat(answer.status()).as(answer::body).isIn(200, 202);
        return answer.body();
      }
      LockSupport.parkNanos(Duration.ofMillis(300).toNanos());
    }
  }

  private static void together(IntConsumer caller) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(CALLERS);
    try {
      List<Callable<Object>> callers =
          IntStream.range(0, CALLERS)
              .mapToObj(store -> Executors.callable(() -> caller.accept(store)))
              .toList();
      for (Future<Object> each : threads.invokeAll(callers)) {
        each.get();
      }
    } finally {
      threads.shutdownNow();
    }
  }
}
