package dev.stagebatch.database.rocks;

import static dev.stagebatch.database.rocks.Entries.all;
import static dev.stagebatch.database.rocks.Entries.assertFails;
import static dev.stagebatch.database.rocks.Entries.commit;
import static dev.stagebatch.database.rocks.Entries.put;
import static dev.stagebatch.internal.common.Limits.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class RocksWriteCircuitBreakerTest {
  @TempDir Path directory;
  @TempDir Path temporary;
  private boolean mounted;

  /** Such a test changes the machine and needs root, so it runs only when asked for. */
  @Retention(RetentionPolicy.RUNTIME)
  @EnabledIfSystemProperty(named = "stagebatch.mount", matches = ".*")
  @interface MountsASmallDisk {}

  @AfterEach
  void unmount() {
    assertThat(!mounted || succeeds("umount", "--lazy", directory.toString())).isTrue();
  }

  @Test
  void belowTheReserveWritesAreRefusedUntilThereIsRoom() {
    AtomicLong free = new AtomicLong(Long.MAX_VALUE);
    try (Storage storage =
        RocksStorage.open(directory, Entries.budget(0, MIB, unused -> free.get()))) {
      commit(storage, put("a", "1"));

      free.set(RocksWriteCircuitBreaker.RESERVE_BYTES - 1);
      assertFails(ProblemCode.STORAGE_FULL, () -> commit(storage, put("b", "2")));
      assertFails(ProblemCode.STORAGE_FULL, () -> commit(storage, put("c", "3"), put("d", "4")));
      commit(storage); // as the repeat of a committed batch does
      await().until(() -> storage.health() == StorageHealth.READ_ONLY);
      assertThat(all(storage)).containsOnlyKeys("a");

      free.set(Long.MAX_VALUE);
      commit(storage, put("e", "5"));
      await().until(() -> storage.health() == StorageHealth.UP);
      assertThat(all(storage)).containsOnlyKeys("a", "e");
    }
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void anotherErrorLeavesTheOutcomeUnknownAndStopsWrites() throws IOException {
    // No file may pass 24 MiB, which leaves room for RocksDB's native library.
    String[] limited = {"bash", "-c", "ulimit -f 24576 && exec \"$@\"", "bash"};
    try (RocksProcess process = new RocksProcess("overflow", directory, temporary, limited)) {
      assertThat(process.said).isEqualTo("[OUTCOME_UNKNOWN, UNAVAILABLE] READ_ONLY {a=1}");
    }

    try (Storage storage = RocksStorage.open(directory)) {
      commit(storage, put("c", "3"));
      assertThat(all(storage)).containsOnlyKeys("a", "c");
    }
  }

  /** RocksDB looks for room every five seconds, so each recovery takes that long. */
  @Test
  @MountsASmallDisk
  void aDiskThatFillsDuringACommitRecoversAndLosesNothing() throws IOException {
    fillDuringACommitAfter(put("a", "1"));
  }

  @Test
  @MountsASmallDisk
  void itAlsoRecoversWithNothingToFlush() throws IOException {
    fillDuringACommitAfter(put("a", "0"), put("a", "ingested"));
  }

  @Test
  @MountsASmallDisk
  void aFlushThatFindsNoRoomStopsWritesAndCopiesUntilThereIsSome() throws IOException {
    Path db = directory.resolve("db");
    try (Storage storage = openOnSmallDisk(db)) {
      commit(storage, put("a", "1"));
      Path filler = fillDisk();

      assertThatThrownBy(() -> RocksStorage.openToRead(db)).hasMessageContaining("no checkpoint");
      await().until(() -> storage.health() == StorageHealth.READ_ONLY);
      assertFails(ProblemCode.STORAGE_FULL, () -> commit(storage, put("b", "2")));

      Files.delete(filler);
      await().atMost(Duration.ofSeconds(20)).until(() -> storage.health() == StorageHealth.UP);
      commit(storage, put("c", "3"));
      try (Storage copy = RocksStorage.openToRead(db)) {
        assertThat(all(copy)).containsOnlyKeys("a", "c");
      }
    }
  }

  @Test
  @MountsASmallDisk
  void aDiskThatFillsDuringASpillAppliesNothing() throws IOException {
    Path db = directory.resolve("db");
    try (Storage storage = openOnSmallDisk(db)) {
      Path filler = fillDisk();

      assertFails(ProblemCode.STORAGE_FULL, () -> commit(storage, put("a", "1"), put("b", "2")));
      assertThat(db.resolve("scratch")).isEmptyDirectory();

      Files.delete(filler);
      commit(storage, put("c", "3"), put("d", "4"));
      assertThat(all(storage)).containsOnlyKeys("c", "d");
    }
  }

  private void fillDuringACommitAfter(Edit... earlier) throws IOException {
    Path db = directory.resolve("db");
    try (Storage storage = openOnSmallDisk(db)) {
      commit(storage, earlier);
      Path filler = fillDisk();

      // More than the log has taken in advance
      assertFails(
          ProblemCode.OUTCOME_UNKNOWN,
          () -> commit(storage, new Edit(Entries.bytes("big"), new byte[75 * MIB], false)));
      assertFails(ProblemCode.STORAGE_FULL, () -> commit(storage, put("b", "2")));
      assertThat(storage.health()).isEqualTo(StorageHealth.READ_ONLY);
      assertThat(all(storage)).containsOnlyKeys("a");

      Files.delete(filler);
      await().atMost(Duration.ofSeconds(20)).until(() -> storage.health() == StorageHealth.UP);
      commit(storage, put("c", "3"));
    }

    try (Storage again = RocksStorage.open(db)) {
      assertThat(all(again)).containsOnlyKeys("a", "c");
    }
  }

  /** It is blind to the free space, as if the disk filled right after each look. */
  private Storage openOnSmallDisk(Path db) {
    mounted = succeeds("mount", "-t", "tmpfs", "-o", "size=200m", "tmpfs", directory.toString());
    assumeTrue(mounted, "This user cannot mount a file system.");
    return RocksStorage.open(db, Entries.budget(0, MIB, unused -> Long.MAX_VALUE));
  }

  private Path fillDisk() throws IOException {
    Path filler = directory.resolve("filler");
    byte[] block = new byte[MIB];
    try (OutputStream out = Files.newOutputStream(filler)) {
      assertThatThrownBy(
              () -> {
                for (int i = 0; i <= 200; i++) {
                  out.write(block);
                }
              })
          .isInstanceOf(IOException.class);
    }
    return filler;
  }

  private static boolean succeeds(String... command) {
    try {
      return new ProcessBuilder(command).start().onExit().join().exitValue() == 0;
    } catch (IOException e) {
      return false;
    }
  }
}
