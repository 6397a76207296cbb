package dev.stagebatch.faults.staging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.server.StoreServer;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SharedBatchTest {
  private static final ResourceType<Note> NOTE = Note.TYPE;

  @Test
  void severalClientsFillABatchAndAnotherSubmitsIt(@TempDir Path folder) {
    try (StoreServer server =
        StoreServer.builder().database(folder.resolve("store.db")).port(0).start()) {
      for (String shard : List.of("a", "b", "a")) {
        try (MyClient client = Clients.of(server.url())) {
          append(client, shard, List.of(new Note(shard + 1), new Note(shard + 2)));
        }
      }

      try (MyClient client = Clients.of(server.url())) {
        assertThat(client.query(Query.of(NOTE))).isEmpty();
        // snippet: staged-submit
        StagedBatch batch = client.staged("catalogue-2026-12");
        batch.submit();
        BatchExecutionResult result = batch.await();
        // end snippet

        assertThat(result.results().map(each -> each.key().id()))
            .containsExactly("a1", "a2", "b1", "b2");
        assertThat(client.query(Query.of(NOTE))).hasSize(4);
      }
    }
  }

  private static void append(MyClient client, String shard, List<Note> notes) {
    // snippet: staged-append
    BatchRequest part = BatchRequest.builder().id("shard-" + shard).writeAll(NOTE, notes).build();
    client.staged("catalogue-2026-12").append(part);
    // end snippet
  }
}
