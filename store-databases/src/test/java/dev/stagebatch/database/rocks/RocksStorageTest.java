package dev.stagebatch.database.rocks;

import static dev.stagebatch.database.rocks.Entries.all;
import static dev.stagebatch.database.rocks.Entries.assertFails;
import static dev.stagebatch.database.rocks.Entries.bytes;
import static dev.stagebatch.database.rocks.Entries.commit;
import static dev.stagebatch.database.rocks.Entries.delete;
import static dev.stagebatch.database.rocks.Entries.put;
import static dev.stagebatch.database.rocks.Entries.write;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RocksStorageTest {
  @TempDir Path directory;

  @Test
  void aStoreCommitsWhileAnotherIsLocked() {
    try (Storage storage = RocksStorage.open(directory)) {
      write(
          storage,
          "other",
          writer -> {
            writer.write(List.of(put("other", "1")));
            CompletableFuture.runAsync(() -> commit(storage, put("a", "1"))).join();
            assertThat(all(storage)).containsOnlyKeys("a");
          });

      assertThat(all(storage)).containsOnlyKeys("a", "other");
    }
  }

  @Test
  void aScanKeepsToItsSpansInBothDirections() {
    try (Storage storage = RocksStorage.open(directory)) {
      commit(
          storage,
          put("a", ""),
          put("b", ""),
          put("c", ""),
          put("d", ""),
          put("e", ""),
          delete("c"));
      List<KeyRange> spans = List.of(span("b", "e"), span("d", "a"), span("a", "b"));

      assertThat(keys(storage, spans, Snapshot.Direction.FORWARD, 9)).isEqualTo("bda");
      assertThat(keys(storage, spans, Snapshot.Direction.BACKWARD, 9)).isEqualTo("dba");
      assertThat(keys(storage, spans, Snapshot.Direction.BACKWARD, 1)).isEqualTo("da");
      assertThat(storage.get(List.of(bytes("a"), bytes("c"), bytes("a"))))
          .containsExactly(new byte[0], null, new byte[0]);
    }
  }

  @Test
  void aDamagedTableIsAnErrorAndNotAnAbsentKey() throws IOException {
    try (Storage storage = RocksStorage.open(directory, Entries.TINY)) {
      commit(storage, put("a", "1"), put("b", "2"));
    }
    Path data = directory.resolve("data");
    String table =
        FileHelpers.names(data).stream()
            .filter(name -> name.endsWith(".sst"))
            .findFirst()
            .orElseThrow();
    try (RandomAccessFile file = new RandomAccessFile(data.resolve(table).toFile(), "rw")) {
      file.writeInt(-1);
    }

    try (Storage storage = RocksStorage.open(directory)) {
      for (ThrowingCallable read :
          List.<ThrowingCallable>of(
              () -> all(storage),
              () -> storage.get(List.of(bytes("a"), bytes("z"))),
              () -> storage.read(snapshot -> snapshot.get(bytes("a"))),
              storage::checkFiles)) {
        assertThatThrownBy(read)
            .isInstanceOf(DamagedStorageException.class)
            .hasMessageContaining(table);
      }
    }
  }

  @Test
  void aSnapshotOrEntryThatIsKeptTooLongThrows() {
    try (Storage storage = RocksStorage.open(directory)) {
      commit(storage, put("a", "1"));
      List<KeyValue> entries = new ArrayList<>();
      Snapshot kept =
          storage.read(
              snapshot -> {
                snapshot.scan(List.of(KeyRange.ALL), Snapshot.Direction.FORWARD, 1, entries::add);
                return snapshot;
              });

      assertThatThrownBy(() -> kept.get(bytes("a"))).isInstanceOf(IllegalStateException.class);
      assertThatThrownBy(entries.get(0)::value).isInstanceOf(IllegalStateException.class);
    }
  }

  @Test
  void closingDoesNotWaitForEverForAScanWhichThenEnds() {
    Storage storage = RocksStorage.open(directory);
    commit(storage, put("a", "1"), put("b", "2"));
    Predicate<KeyValue> outlastsClose =
        entry -> {
          CompletableFuture.runAsync(storage::close).orTimeout(20, TimeUnit.SECONDS).join();
          return Arrays.equals(entry.value(), bytes("1"));
        };

    assertFails(
        ProblemCode.UNAVAILABLE,
        () ->
            storage.read(
                s -> s.scan(List.of(KeyRange.ALL), Snapshot.Direction.FORWARD, 9, outlastsClose)));

    assertThat(storage.health()).isEqualTo(StorageHealth.DOWN);
    assertFails(ProblemCode.UNAVAILABLE, () -> storage.get(List.of(bytes("a"))));
    assertFails(ProblemCode.UNAVAILABLE, () -> commit(storage, put("c", "3")));
    try (Storage again = RocksStorage.open(directory)) {
      assertThat(all(again)).containsOnlyKeys("a", "b");
    }
  }

  @Test
  void closingUnderLoadKeepsExactlyWhatWasAcknowledged() throws InterruptedException {
    Storage storage = RocksStorage.open(directory);
    Set<String> acknowledged = ConcurrentHashMap.newKeySet();
    ExecutorService threads = Executors.newCachedThreadPool();
    for (String store : List.of("a", "b", "c", "d")) {
      threads.execute(
          () -> {
            try {
              for (int i = 0; all(storage).size() < 100_000; i++) {
                String key = store + i;
                write(storage, store, writer -> writer.write(List.of(put(key, ""))));
                acknowledged.add(key);
              }
            } catch (ProblemException closed) {
              assertThat(closed).hasMessageContaining("shutting down");
            }
          });
    }
    await().until(() -> acknowledged.size() > 50);

    storage.close();

    threads.shutdown();
    assertThat(threads.awaitTermination(20, TimeUnit.SECONDS)).isTrue();
    try (Storage again = RocksStorage.open(directory)) {
      assertThat(all(again).keySet()).isEqualTo(acknowledged);
    }
  }

  private static KeyRange span(String from, String to) {
    return new KeyRange(bytes(from), bytes(to));
  }

  private static String keys(
      Storage storage, List<KeyRange> spans, Snapshot.Direction direction, int limit) {
    List<String> keys = new ArrayList<>();
    storage.read(
        s -> s.scan(spans, direction, limit, entry -> keys.add(new String(entry.key(), UTF_8))));
    return String.join("", keys);
  }
}
