package dev.stagebatch.database.rocks;

import static dev.stagebatch.database.rocks.Entries.bytes;
import static dev.stagebatch.database.rocks.Entries.commit;
import static dev.stagebatch.database.rocks.Entries.put;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A read by key may come from the cache and a scan never does, so the two check each other. */
class CachedReadsTest {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everySnapshotReadsItsOwnValuesWhileAWriterChangesThem(
      boolean ingests, @TempDir Path directory) {
    RocksThresholds limits = ingests ? Entries.TINY : RocksThresholds.of(Thresholds.DEFAULT);
    AtomicBoolean isWriting = new AtomicBoolean(true);
    try (Storage storage = RocksStorage.open(directory, limits)) {
      commit(storage, put("a", "0"), put("b", "0"));
      Runnable reader =
          () -> {
            while (isWriting.get()) {
              storage.read(CachedReadsTest::checkAgainstScan);
            }
          };
      List<CompletableFuture<Void>> readers =
          Stream.generate(
                  () -> CompletableFuture.runAsync(reader, task -> new Thread(task).start()))
              .limit(3)
              .toList();
      try {
        for (int i = 1; i <= (ingests ? 15 : 200); i++) {
          commit(storage, put("a", "" + i), put("b", "" + i));
          assertThat(storage.read(CachedReadsTest::checkAgainstScan)).isEqualTo("" + i);
        }
      } finally {
        isWriting.set(false);
        readers.forEach(CompletableFuture::join);
      }
    }
  }

  private static String checkAgainstScan(Snapshot snapshot) {
    String a = new String(snapshot.get(bytes("a")), UTF_8);
    assertThat(Entries.seenBy(snapshot)).containsEntry("a", a).containsEntry("b", a);
    assertThat(snapshot.get(bytes("b"))).isEqualTo(bytes(a));
    return a;
  }
}
