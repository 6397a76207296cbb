package dev.stagebatch.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.server.StoreServer;
import dev.stagebatch.store.engine.Engine;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Stream;
import okhttp3.MediaType;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class DatabaseTroubleTest {
  private static final ResourceType<String> WORD = ResourceType.of("word", String.class, w -> w);

  @TempDir Path directory;
  private final OkHttpClient http = new OkHttpClient();

  @Test
  void losingTheDatabaseGives503AndAnUnhealthyNodeThatRecoversByItself() throws Exception {
    try (DurablePostgres postgres = new DurablePostgres(directory.resolve("data"));
        StoreServer server = serve(DurablePostgres.jdbcUrl(postgres));
        MyClient client = MyClientProvider.at(server.url()).createClient()) {
      Request health = new Request.Builder().url(server.url() + "/health").build();
      Request commit =
          new Request.Builder()
              .url(server.url() + "/v1/stores/default/batches/during")
              .put(RequestBody.create("{\"operations\":[]}", MediaType.get(HttpNames.JSON)))
              .build();
      client.write(WORD, "before");
      assertThat(status(health)).isEqualTo(200);

      postgres.kill();

      try (Response refused = http.newCall(commit).execute()) {
        assertThat(refused.code()).isEqualTo(503);
        assertThat(refused.header("Retry-After")).isNotNull();
      }
      await().until(() -> status(health) == 503);

      postgres.restart();

      await().atMost(Duration.ofMinutes(1)).until(() -> status(health) == 200);
      client.write(WORD, "after");
      assertThat(client.query(Query.of(WORD))).containsExactly("after", "before");
      assertThat(client.staged("during").status()).isEmpty();
    }
  }

  @Test
  void aRetryThatArrivesWhileTheFirstAttemptStillRunsWaitsAndGetsItsOutcome() throws Exception {
    Path file = directory.resolve("slow.db");
    BatchRequest create = BatchRequest.builder().id("id").create(WORD, "once").build();
    try (StoreServer server = serve(file.toString());
        MyClient client = MyClientProvider.at(server.url()).createClient();
        Connection other = DriverManager.getConnection("jdbc:sqlite:" + file);
        Statement lock = other.createStatement()) {
      lock.execute("BEGIN IMMEDIATE");
      List<CompletableFuture<BatchExecutionResult>> attempts = new ArrayList<>();
      for (long count : List.of(1L, 2L)) {
        attempts.add(
            CompletableFuture.supplyAsync(
                () -> client.executeBatchRequest(create), task -> new Thread(task).start()));
        await().until(() -> commitsInTheEngine() == count);
      }

      lock.execute("ROLLBACK");

      assertThat(attempts)
          .map(attempt -> attempt.join().results().toList())
          .containsOnly(List.of(new OperationResult(WORD.key("once"), Effect.CREATED, 1)));
    }
  }

  private static long commitsInTheEngine() {
    Predicate<StackTraceElement> committing =
        frame ->
            frame.getClassName().startsWith(Engine.class.getName())
                && frame.getMethodName().equals("commit");
    return Thread.getAllStackTraces().values().stream()
        .filter(stack -> Stream.of(stack).anyMatch(committing))
        .count();
  }

  private static StoreServer serve(String database) {
    return StoreServer.builder().database(database).port(0).start();
  }

  private int status(Request request) throws IOException {
    try (Response response = http.newCall(request).execute()) {
      return response.code();
    }
  }
}
