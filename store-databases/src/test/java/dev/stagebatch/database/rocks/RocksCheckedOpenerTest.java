package dev.stagebatch.database.rocks;

import static dev.stagebatch.database.rocks.Entries.all;
import static dev.stagebatch.database.rocks.Entries.commit;
import static dev.stagebatch.database.rocks.Entries.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.stagebatch.fixtures.DatabaseFiles;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RocksCheckedOpenerTest {
  @TempDir Path live;
  @TempDir Path killed;

  @Test
  void aCleanStopLeavesNothingInTheLog() throws IOException {
    killAfter(3);

    assertThat(DatabaseFiles.named(killed, ".*\\.log").get(0)).isNotEmptyFile();
    assertThat(DatabaseFiles.named(live, ".*\\.log"))
        .isNotEmpty()
        .allSatisfy(log -> assertThat(log).isEmptyFile());
  }

  @Test
  void aLogWithAnyByteChangedIsRefusedAndKept() throws IOException {
    Path log = killAfter(2);

    for (int at = 0; at < Files.size(log); at++) {
      DatabaseFiles.flip(log, at, 0x40);
      assertRefusedAndKept(log, "create the empty file " + killed.resolve("accept-loss"));
      DatabaseFiles.flip(log, at, 0x40);
    }
    assertThat(keys()).hasSize(2);
  }

  @Test
  void damageInAnEarlierBlockOfTheLogIsRefusedToo() throws IOException {
    Path log = killAfter(50, "x".repeat(1000));
    DatabaseFiles.flip(log, 3000, 1);

    assertRefusedAndKept(log, "Its log is damaged");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 10, 22})
  void aLogThatAKillHasTornOpensWithoutItsLastCommit(int missingBytes) throws IOException {
    Path log = killAfter(3);
    byte[] whole = Files.readAllBytes(log);
    Files.write(log, Arrays.copyOf(whole, whole.length - missingBytes));

    assertThat(keys()).containsExactly("k0", "k1");
  }

  @Test
  void theOperatorsWordLetsOneStartGoOnWithTheLoss() throws IOException {
    Path log = killAfter(3);
    DatabaseFiles.flip(log, Files.size(log) / 2, 1);
    Path word = Files.createFile(killed.resolve("accept-loss"));

    assertThat(keys()).containsExactly("k0");
    assertThat(word).doesNotExist();
    assertThat(keys()).containsExactly("k0");
  }

  /** RocksDB would go back to an earlier list of tables, and delete the later ones. */
  @Test
  void aManifestThatHasLostItsEndIsRefusedAndKept() throws IOException {
    killAfter(3);
    DatabaseFiles.copy(live, killed);
    Path manifest = DatabaseFiles.named(killed, "MANIFEST.*").get(0);
    byte[] whole = Files.readAllBytes(manifest);
    Files.write(manifest, Arrays.copyOf(whole, whole.length - 20));

    assertRefusedAndKept(manifest, manifest + " is cut short");
  }

  @Test
  void noWordLetsAStartGoOnWithADamagedManifest() throws IOException {
    killAfter(3);
    Path manifest = DatabaseFiles.named(killed, "MANIFEST.*").get(0);
    DatabaseFiles.flip(manifest, 5, 0x40); // the first record's length
    Path word = Files.createFile(killed.resolve("accept-loss"));

    assertRefusedAndKept(manifest, manifest + " is damaged. Restore a backup.");
    assertThat(word).doesNotExist();
  }

  @ParameterizedTest
  @ValueSource(strings = {"sst", "blob"})
  void anyOneOfManyFilesIsMissedAtTheStart(String kind) throws IOException {
    try (Storage storage = RocksStorage.open(killed, Entries.TINY)) {
      for (int i = 10; i < 38; i++) {
        commit(storage, put(i + "a", "spilled"), put(i + "b", "into a table"));
      }
      commit(storage, put("large", "x".repeat(100_000)));
    }
    List<Path> files = DatabaseFiles.named(killed, ".*\\." + kind);
    assertThat(files).hasSizeGreaterThanOrEqualTo(kind.equals("sst") ? 28 : 1);

    for (Path file : files) {
      Path aside = Files.move(file, live.resolve("aside"));
      assertThatIllegalStateException()
          .isThrownBy(() -> RocksStorage.open(killed))
          .withMessageContaining(file.getFileName().toString());
      Files.move(aside, file);
    }
    assertThat(keys()).hasSize(57);
  }

  private Path killAfter(int commits) throws IOException {
    return killAfter(commits, "v");
  }

  /** Leaves in {@link #killed} what a kill after so many commits would, and returns its log. */
  private Path killAfter(int commits, String value) throws IOException {
    try (Storage storage = RocksStorage.open(live)) {
      for (int i = 0; i < commits; i++) {
        commit(storage, put("k" + i, value));
      }
      DatabaseFiles.copy(live, killed);
    }
    return DatabaseFiles.named(killed, ".*\\.log").get(0);
  }

  private void assertRefusedAndKept(Path file, String message) throws IOException {
    byte[] before = Files.readAllBytes(file);
    assertThatIllegalStateException()
        .isThrownBy(() -> RocksStorage.open(killed))
        .withMessageContaining(message);
    assertThat(file).hasBinaryContent(before);
  }

  private List<String> keys() {
    try (Storage storage = RocksStorage.open(killed)) {
      return List.copyOf(all(storage).keySet());
    }
  }
}
