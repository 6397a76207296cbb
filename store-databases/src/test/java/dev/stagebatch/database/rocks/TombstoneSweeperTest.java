package dev.stagebatch.database.rocks;

import static dev.stagebatch.database.rocks.Entries.bytes;
import static dev.stagebatch.database.rocks.Entries.commit;
import static dev.stagebatch.database.rocks.Entries.put;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot.Direction;
import dev.stagebatch.store.storage.Storage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TombstoneSweeperTest {
  private static final KeyRange QUEUE = KeyRange.startingWith(bytes("job"));

  @TempDir Path directory;
  private final AtomicInteger slowScans = new AtomicInteger();

  private enum TombstoneFinder {
    IN_THE_MEMTABLE,
    IN_A_TABLE,
    IN_AN_ADOPTED_TABLE
  }

  @ParameterizedTest
  @CsvSource({
    "IN_THE_MEMTABLE, FORWARD",
    "IN_THE_MEMTABLE, BACKWARD",
    "IN_A_TABLE, FORWARD",
    "IN_AN_ADOPTED_TABLE, FORWARD"
  })
  void aScanSoonStepsOverNoDeletedKeys(TombstoneFinder where, Direction direction) {
    Storage storage = open(where);
    try {
      writeJobs(storage, key -> put(key, "waiting"));
      writeJobs(storage, Entries::delete);
      commit(storage, put("job3000", "the last one"));
      if (where == TombstoneFinder.IN_A_TABLE) {
        storage.close();
        storage = open(where);
      }
      Storage worn = storage;

      assertThat(isSlowToReadTheHead(worn, direction)).isTrue();
      await().until(() -> !isSlowToReadTheHead(worn, direction));
    } finally {
      storage.close();
    }
  }

  private boolean isSlowToReadTheHead(Storage storage, Direction direction) {
    slowScans.set(0);
    List<String> head = new ArrayList<>();
    storage.read(
        snapshot ->
            snapshot.scan(
                List.of(QUEUE), direction, 1, entry -> head.add(new String(entry.key(), UTF_8))));
    assertThat(head).containsExactly("job3000");
    return slowScans.get() > 0;
  }

  private static void writeJobs(Storage storage, Function<String, Edit> edit) {
    List<Edit> edits = IntStream.range(1000, 5000).mapToObj(i -> edit.apply("job" + i)).toList();
    Entries.write(
        storage,
        "s",
        writer -> {
          writer.write(edits.subList(0, 1));
          writer.write(edits.subList(1, edits.size()));
        });
  }

  private Storage open(TombstoneFinder where) {
    Thresholds thresholds =
        where == TombstoneFinder.IN_AN_ADOPTED_TABLE
            ? Thresholds.DEFAULT.with(Threshold.ROCKSDB_BUFFERED_BYTES, 0)
            : Thresholds.DEFAULT;
    return RocksStorage.open(
        directory,
        thresholds.observedBy(
            crossed -> slowScans.addAndGet(crossed == Threshold.ROCKSDB_DELETED_KEYS ? 1 : 0)));
  }
}
