package dev.stagebatch.database.rocks;

import static dev.stagebatch.database.rocks.Entries.all;
import static dev.stagebatch.database.rocks.Entries.commit;
import static dev.stagebatch.database.rocks.Entries.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assumptions.assumeThat;

import dev.stagebatch.database.sql.OpenMode;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.rocksdb.RocksDBException;

class RocksDirectoryTest {
  @TempDir Path parent;
  @TempDir Path temporary;
  private Path directory;

  @BeforeEach
  void nameDirectory() {
    directory = parent.resolve("db");
  }

  @Test
  void aMissingParentIsNotCreated() throws IOException {
    directory = parent.resolve("missing/db");

    assertRefused("parent directory does not exist");
  }

  @Test
  void aFileIsRefused() throws IOException {
    Files.writeString(directory, "text");

    assertRefused("It is a file");
  }

  @Test
  void someoneElsesRocksDbIsRefused() throws IOException, RocksDBException {
    RocksLibraryLoader.load();
    RefCountedRocksDb.create(Files.createDirectory(directory));

    assertRefused("holds something else");
  }

  @Test
  void whatAFileSystemPutsThereIsTolerated() throws IOException {
    Files.createDirectories(directory.resolve("lost+found"));
    Files.createFile(directory.resolve(".DS_Store"));

    assertThat(store("a")).containsOnlyKeys("a");
    assertThat(store("b")).containsOnlyKeys("a", "b");
    assertThat(FileHelpers.names(directory.resolve("data")))
        .noneMatch(name -> name.startsWith("LOG"));
  }

  @Test
  void aPathWithAnEmojiIsRefusedForThatReason() throws IOException {
    assumeThat(System.getProperty("sun.jnu.encoding")).isEqualTo("UTF-8");
    directory = parent.resolve("db-💰");

    assertRefused("emoji");
  }

  @Test
  void format2IsReadAsItIsAndUpgradedOnlyToBeServed() throws IOException {
    store("a");
    Path marker = directory.resolve("stagebatch.format");
    Files.writeString(marker, "Stagebatch format 2\n");

    try (Storage storage = RocksStorage.openToRead(directory)) {
      assertThat(all(storage)).containsOnlyKeys("a");
    }
    assertThatThrownBy(() -> RocksStorage.open(directory, OpenMode.COPY_INTO))
        .hasMessageContaining("An earlier release has used it.");
    assertThat(marker).hasContent("Stagebatch format 2");

    Files.writeString(directory.resolve("stagebatch.format.new"), "Stage"); // left by a kill
    assertThat(store("b")).containsOnlyKeys("a", "b");
    assertThat(marker).hasContent("Stagebatch format 3");
  }

  @Test
  void aNewerFormatIsRefused() throws IOException {
    store("a");
    Files.writeString(directory.resolve("stagebatch.format"), "Stagebatch format 4\nand more\n");

    assertRefused(
        "It has format 4, from a newer release of Stagebatch. Run that release or a later one.");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"data", "CURRENT", "MANIFEST.*", ".*\\.log", ".*\\.sst", "stagebatch.format"})
  void aDirectoryThatHasLostFilesDoesNotOpen(String lost) throws IOException {
    store("a");
    store("b");
    for (Path path : files().keySet()) {
      if (path.getFileName().toString().matches(lost)) {
        FileHelpers.delete(path);
      }
    }

    assertRefused("");
    assertThatThrownBy(() -> RocksStorage.openToRead(directory))
        .isInstanceOf(IllegalStateException.class);
  }

  @Test
  void aCreationThatWasKilledBeforeTheMarkerStartsAgain() throws IOException {
    Files.createDirectories(directory.resolve("data.new"));
    Files.createFile(directory.resolve("stagebatch.lock"));
    Files.writeString(directory.resolve("data.new/CURRENT"), "MANIF");

    assertThat(store("a")).containsOnlyKeys("a");
  }

  @Test
  void aCreationThatWasKilledAfterTheMarkerIsFinished() throws IOException {
    RocksStorage.open(directory).close();
    Files.move(directory.resolve("data"), directory.resolve("data.new"));

    assertThat(store("a")).containsOnlyKeys("a");
  }

  @Test
  void aRefusalInThisProcessKeepsOtherProcessesOutToo() throws IOException {
    try (Storage storage = RocksStorage.open(directory)) {
      assertRefused("Another server");

      try (RocksProcess second = new RocksProcess("ingest", directory, temporary)) {
        assertThat(second.said).contains(directory + ". Another server");
      }
      assertThat(all(storage)).isEmpty();
    }
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void aKillLeavesNoNativeLibraryBehind() throws IOException {
    try (RocksProcess process = new RocksProcess("ingest", directory, temporary)) {
      assertThat(process.said).isEqualTo("spilled");
    }

    assertThat(temporary).isEmptyDirectory();
  }

  @Test
  void aTemporaryDirectoryThatCannotBeUsedIsNamed() throws IOException {
    Path missing = temporary.resolve("missing");

    try (RocksProcess process = new RocksProcess("ingest", directory, missing)) {
      assertThat(process.said).contains("unpacked into " + missing, "-Djava.io.tmpdir=");
    }
    assertThat(directory).doesNotExist();
  }

  private Map<String, String> store(String key) {
    try (Storage storage = RocksStorage.open(directory)) {
      commit(storage, put(key, ""));
      return all(storage);
    }
  }

  private void assertRefused(String reason) throws IOException {
    Map<Path, Long> before = files();

    assertThatThrownBy(() -> RocksStorage.open(directory))
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContainingAll(directory.toString(), reason);

    assertThat(files()).isEqualTo(before);
  }

  private Map<Path, Long> files() throws IOException {
    Map<Path, Long> sizes = new TreeMap<>();
    try (Stream<Path> paths = Files.walk(parent)) {
      paths.forEach(path -> sizes.put(path, path.toFile().length()));
    }
    return sizes;
  }
}
