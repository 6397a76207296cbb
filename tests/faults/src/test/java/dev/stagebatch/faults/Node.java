package dev.stagebatch.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.fixtures.Http;
import dev.stagebatch.server.StoreServer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.awaitility.core.ConditionFactory;

/** A server in this process, and single attempts at its store. Each runs on a thread of its own. */
final class Node implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final StoreServer server;
  private final Http http;

  /** A request that is under way. */
  record Attempt(CompletableFuture<Http.Answer> future) {
    Http.Answer answer() {
      return future.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
    }

    /** Returns the status, and the problem's code or the batch's state. */
    String summary() {
      return (answer().summary() + " " + answer().json().path("state").asText()).strip();
    }
  }

  Node(String database) {
    server = StoreServer.builder().database(database).port(0).start();
    http = new Http(server.url());
  }

  static ConditionFactory eventually() {
    return await().atMost(PATIENCE).pollInterval(Duration.ofMillis(50));
  }

  /** Writes the resource with this id, in a batch with the same id. */
  Attempt commit(String id) {
    return send("PUT", "batches/" + id, Http.write(id, 1));
  }

  Attempt append(String batchId, String partId) {
    return send("PUT", "batches/" + batchId + "/parts/" + partId, Http.write(partId, 1));
  }

  Attempt status(String batchId) {
    return send("GET", "batches/" + batchId, null);
  }

  Attempt discard(String batchId) {
    return send("DELETE", "batches/" + batchId, null);
  }

  Attempt find(String id) {
    return send("POST", "read", "{\"keys\":[{\"type\":\"t\",\"id\":\"" + id + "\"}]}");
  }

  Attempt send(String method, String path, String json) {
    return new Attempt(
        CompletableFuture.supplyAsync(
            () -> http.send(method, "/v1/stores/s/" + path, json, "Stagebatch-Patience", "1500"),
            task -> new Thread(task).start()));
  }

  /** Commits with retries, as a client would. */
  void write(String id) {
    eventually().until(() -> commit(id).summary(), "200 COMPLETED"::equals);
  }

  void awaitFound(String id) {
    eventually().until(() -> find(id).answer().json().path("resources").size() == 1);
  }

  boolean isReady() {
    return http.get("/health").status() == 200;
  }

  /** Waits until both {@code /health} and the metrics show this state of the database. */
  void awaitState(String state) {
    String health =
        switch (state) {
          case "up" -> "200 ";
          case "down" -> "503 ";
          default -> "200 " + state;
        };
    eventually()
        .untilAsserted(
            () -> {
              Http.Answer answer = http.get("/health");
              assertThat(answer.status() + " " + answer.json().path("degraded").asText())
                  .isEqualTo(health);
              assertThat(http.get("/metrics").body().lines())
                  .filteredOn(line -> line.matches("stagebatch_database_state.* 1.0"))
                  .containsExactly("stagebatch_database_state{state=\"" + state + "\"} 1.0");
            });
  }

  @Override
  public void close() {
    server.close();
  }
}
