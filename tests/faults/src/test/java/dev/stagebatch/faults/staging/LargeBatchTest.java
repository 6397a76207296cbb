package dev.stagebatch.faults.staging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.client.StoreClient;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The server and the importing client are processes with small heaps. */
@Timeout(value = 30, unit = TimeUnit.MINUTES)
class LargeBatchTest {

  // The small size is just enough to need staging.
  private static final int SIZE = Clients.FULL ? 1_000_000 : 20_000;

  private final Orders orders = new Orders(SIZE);

  @TempDir Path folder;

  private record Imported(int exitCode, String output, int roundsDuringPromotion) {}

  @ParameterizedTest
  @EnumSource
  void oneDanglingReferenceRejectsItAndOtherwiseItAppearsAllAtOnce(DatabaseKind database)
      throws Exception {
    assumeTrue(
        Clients.FULL || database != DatabaseKind.ROCKSDB,
        "Only the long run's batch is large enough for RocksDB to ingest.");
    try (ServerProcess server =
            ServerProcess.start(Clients.SMALL_HEAP, "--db", database.create(folder));
        StoreClient client = Clients.of(server.url())) {
      String dangling = Orders.line(SIZE + 1, SIZE);
      Imported rejected =
          importWatched(
              database, server, "bad", Stream.concat(orders.lines(), Stream.of(dangling)));

      assertThat(rejected.exitCode()).as(rejected.output()).isOne();
      assertThat(rejected.output())
          .contains(
              "1 violation:",
              "line %d: item/%s refers to item/%s"
                  .formatted(SIZE + 1, Orders.id(SIZE + 1), Orders.id(SIZE)));
      assertThat(Clients.export(client)).isEmpty();

      Imported applied = importWatched(database, server, "good", orders.lines());

      assertThat(applied.exitCode()).as(applied.output()).isZero();
      assertThat(applied.roundsDuringPromotion()).isPositive();
      BatchExecutionResult result = client.staged("good").await();
      assertThat(result.version()).isEqualTo(client.history().version());
      assertThat(client.history().after(0)).hasSize(1);
      assertThat(result.count(Effect.CREATED)).isEqualTo(SIZE);
      assertThat(client.query(Query.of(Orders.ITEM)).count()).isEqualTo(SIZE);

      Process reader =
          ServerProcess.java(Clients.SMALL_HEAP, FeedReader.class.getName(), server.url())
              .redirectErrorStream(true)
              .start();
      assertThat(reader.inputReader(UTF_8).lines()).contains(SIZE + " keys, " + SIZE + " values");
    }
  }

  private Imported importWatched(
      DatabaseKind database, ServerProcess server, String batchId, Stream<String> lines)
      throws Exception {
    Path file = folder.resolve("orders.jsonl");
    Path output = folder.resolve("output.txt");
    try (PrintWriter writer = new PrintWriter(file.toFile(), UTF_8)) {
      lines.forEach(writer::println);
    }
    Process importer =
        ServerProcess.command(
                Clients.SMALL_HEAP, "import", "-", "--url", server.url(), "--id", batchId)
            .redirectInput(file.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      int rounds = watch(database, server, batchId, importer);
      return new Imported(importer.exitValue(), Files.readString(output), rounds);
    } finally {
      importer.destroyForcibly();
    }
  }

  /**
   * Reads until the import ends, and commits to another store too, except on SQLite. Returns how
   * many such rounds began and ended while the batch was being promoted.
   */
  private int watch(DatabaseKind database, ServerProcess server, String batchId, Process importer)
      throws InterruptedException {
    MyClientProvider provider = MyClientProvider.at(server.url());
    int duringPromotion = 0;
    try (MyClient reader = provider.createClient();
        MyClient neighbour = provider.store("neighbour").createClient()) {
      for (int round = 0; !importer.waitFor(40, MILLISECONDS); round++) {
        BatchState before = state(reader, batchId);
        int seen = reader.findAll(Orders.ITEM, orders.sampleIds()).size();
        if (database != DatabaseKind.SQLITE) {
          neighbour.write(Note.TYPE, new Note(batchId + round));
        }
        BatchState after = state(reader, batchId);

        assertThat(seen).isIn(0, orders.sampleIds().size());
        assertThat(seen > 0 ? after : before)
            .matches(
                state -> (state == BatchState.COMPLETED) == (seen > 0), "agrees with the read");
        duringPromotion += before == BatchState.READY_FOR_PROCESSING && after == before ? 1 : 0;
      }
    }
    return duringPromotion;
  }

  private static BatchState state(MyClient client, String batchId) {
    return client.staged(batchId).status().map(BatchStatus::state).orElse(BatchState.NEW);
  }
}
