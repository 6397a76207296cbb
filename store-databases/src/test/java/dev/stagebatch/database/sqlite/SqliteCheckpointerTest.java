package dev.stagebatch.database.sqlite;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Storage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Checkpoints that run beside the writer. */
class SqliteCheckpointerTest {
  private static final int PAGE_BYTES = 4096;

  @TempDir Path directory;

  @Test
  void theLogIsCopiedIntoTheDatabaseOnlyOnceItIsLargeEnough() {
    try (Storage storage = open(1000)) {
      write(storage, 1, 500 * PAGE_BYTES);
      await().during(Duration.ofMillis(200)).until(() -> Files.size(file()) < 500 * PAGE_BYTES);

      write(storage, 2, 500 * PAGE_BYTES);
      await().until(() -> Files.size(file()) > 1000 * PAGE_BYTES);
    }
  }

  @Test
  void frequentCheckpointsLoseNoCommitAndEndWithTheStorage() {
    try (Storage storage = open(20)) {
      for (int i = 0; i < 500; i++) {
        write(storage, i, 10 * PAGE_BYTES);
      }
    }

    assertThat(directory.resolve("a.db-wal")).doesNotExist();
    try (Storage storage = open(20)) {
      storage.checkFiles();
      assertThat(storage.<Long>read(snapshot -> snapshot.count(KeyRange.startingWith(key("")))))
          .isEqualTo(500);
    }
  }

  @ParameterizedTest
  @CsvSource({"3.9.2, false", "3.50.4, false", "3.51.2, false", "3.51.3, true", "3.100.0, true"})
  void versionsThatCouldLoseACommitDoNotCheckpointInTheBackground(String version, boolean isSafe) {
    assertThat(SqliteCheckpointer.isSafeBesideAWriter(version)).isEqualTo(isSafe);
  }

  private Storage open(int pages) {
    return DatabaseOpener.open(
        file().toString(),
        null,
        Thresholds.DEFAULT.with(Threshold.SQLITE_BACKGROUND_CHECKPOINT_PAGES, pages));
  }

  private Path file() {
    return directory.resolve("a.db");
  }

  private static void write(Storage storage, int number, int bytes) {
    storage.write(
        "s",
        Deadline.after(Deadline.FOREVER),
        List.of(),
        (writer, values) -> {
          writer.write(List.of(new Edit(key(Integer.toString(number)), new byte[bytes], true)));
          return true;
        });
  }

  private static byte[] key(String name) {
    return ("*" + name).getBytes(UTF_8);
  }
}
