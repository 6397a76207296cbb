package dev.stagebatch.faults.staging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.json.JsonIn;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

final class Clients {
  static final Duration PATIENCE = Duration.ofMinutes(2);

  /** For a process that lives too briefly to gain from the optimising compiler. */
  static final List<String> QUICK_START = List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");

  static final boolean FULL = System.getProperty("stagebatch.long") != null;
  static final List<String> SMALL_HEAP =
      Stream.concat(
              Stream.of("-Xmx256m", "-XX:+ExitOnOutOfMemoryError"),
              FULL ? Stream.empty() : QUICK_START.stream())
          .toList();

  private Clients() {}

  static StoreClient of(String url) {
    return (StoreClient) MyClientProvider.at(url).createClient();
  }

  /** Stages the orders in parts of 100, and leaves the batch NEW. */
  static StagedBatch stage(StoreClient client, String batchId, Orders orders) {
    List<Op> operations = orders.lines().map(line -> JsonIn.parse(line, Op::read)).toList();
    for (int from = 0; from < operations.size(); from += 100) {
      List<Op> part = operations.subList(from, Math.min(from + 100, operations.size()));
      client.store().batches().append(batchId, "part-" + from, new Batch(part, List.of()));
    }
    return client.staged(batchId);
  }

  static List<String> export(StoreClient client) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    client.store().admin().export(count -> bytes);
    return bytes.toString(UTF_8).lines().toList();
  }

  /** A second application would report its writes as unchanged. */
  static void assertAppliedOnce(StoreClient client, String batchId, Orders orders) {
    BatchExecutionResult result = client.staged(batchId).await(PATIENCE);

    assertThat(result.version()).isOne();
    assertThat(result.count(Effect.CREATED)).isEqualTo(orders.operations());
    assertThat(result.results()).hasSize(orders.operations());
    assertThat(export(client)).isEqualTo(orders.lines().sorted().toList());
  }

  static void assertAnImpatientWriteIsNotApplied(String url) {
    try (MyClient client = MyClientProvider.at(url).timeout(Duration.ofSeconds(3)).createClient()) {
      assertThatThrownBy(() -> client.write(Note.TYPE, new Note("impatient")))
          .isInstanceOf(StoreUnavailableException.class)
          .hasMessageContaining("503");
    }
  }
}
