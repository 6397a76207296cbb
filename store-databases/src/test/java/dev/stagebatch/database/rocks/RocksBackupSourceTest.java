package dev.stagebatch.database.rocks;

import static dev.stagebatch.database.rocks.Entries.all;
import static dev.stagebatch.database.rocks.Entries.commit;
import static dev.stagebatch.database.rocks.Entries.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.rocksdb.RocksDBException;

class RocksBackupSourceTest {
  @TempDir Path directory;
  @TempDir Path temporary;

  @Test
  void aDirectoryWithoutADatabaseIsRefusedAndNothingIsCreated() {
    for (Path path : List.of(directory, directory.resolve("missing"))) {
      assertThatThrownBy(() -> RocksStorage.openToRead(path))
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContainingAll(path.toString(), "holds no database");
    }
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void withoutAServerTheDatabaseItselfIsReadAndHeld() {
    try (Storage server = RocksStorage.open(directory)) {
      commit(server, put("a", "1"));
    }

    try (Storage reader = RocksStorage.openToRead(directory)) {
      assertThat(all(reader)).isEqualTo(Map.of("a", "1"));
      assertThatThrownBy(() -> RocksStorage.open(directory))
          .hasMessageContaining("a copy is using it");
    }
    RocksStorage.open(directory).close();
  }

  @Test
  void aBusyServerGivesOneStateWithAllThatItHadAcknowledged() {
    AtomicInteger acknowledged = new AtomicInteger();
    AtomicBoolean done = new AtomicBoolean();
    try (Storage server =
        RocksStorage.open(directory, Entries.budget(1000, 1000, File::getUsableSpace))) {
      Runnable commitNext =
          () -> {
            String next = String.valueOf(acknowledged.get() + 1);
            commit(
                server,
                put("a", next),
                put("m", next.endsWith("00") ? "spill".repeat(300) : ""),
                put("z", next));
            acknowledged.incrementAndGet();
          };
      commitNext.run();
      CompletableFuture<Void> writes =
          CompletableFuture.runAsync(
              () -> {
                while (!done.get()) {
                  commitNext.run();
                }
              });

      for (int i = 0; i < 3; i++) {
        int before = acknowledged.get();
        try (Storage reader = RocksStorage.openToRead(directory)) {
          Map<String, String> state = all(reader);
          assertThat(state.get("a"))
              .isEqualTo(state.get("z"))
              .asInt()
              .isGreaterThanOrEqualTo(before);
        }
      }
      done.set(true);
      writes.join();
      assertThat(directory.resolve("checkpoints")).isEmptyDirectory();
    }
  }

  @Test
  void aCheckpointOutlivesItsServerButNotItsReader() throws IOException {
    Path checkpoints = directory.resolve("checkpoints");
    Storage first = RocksStorage.open(directory);
    commit(first, put("a", "1"));
    try (RocksProcess reader = new RocksProcess("read", directory, temporary)) {
      assertThat(reader.said).isEqualTo("{a=1}");
      List<String> held = FileHelpers.names(checkpoints);
      first.close();
      try (Storage second = RocksStorage.open(directory)) {
        RocksStorage.openToRead(directory).close(); // so the server has looked at them all
        assertThat(FileHelpers.names(checkpoints)).hasSize(3).isEqualTo(held);
        assertThat(second.health()).isEqualTo(StorageHealth.UP);
      }
    }

    try (Storage third = RocksStorage.open(directory)) {
      await().until(() -> FileHelpers.names(checkpoints).isEmpty());
      assertThat(all(third)).containsOnlyKeys("a");
    }
  }

  @Test
  void aReaderGivesUpOnAServerThatDoesNotAnswer() throws IOException, RocksDBException {
    RocksLibraryLoader.load();
    RocksDirectory held = new RocksDirectory(directory);
    LockedFile silentServer = held.claim();
    try (silentServer) {
      assertThatThrownBy(() -> RocksBackupSource.open(held, Duration.ofMillis(50)))
          .hasMessageContaining("has made no checkpoint");
    }
    assertThat(held.checkpoints()).isEmptyDirectory();
  }
}
