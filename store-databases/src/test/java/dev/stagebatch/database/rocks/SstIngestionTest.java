package dev.stagebatch.database.rocks;

import static dev.stagebatch.database.rocks.Entries.TINY;
import static dev.stagebatch.database.rocks.Entries.all;
import static dev.stagebatch.database.rocks.Entries.commit;
import static dev.stagebatch.database.rocks.Entries.delete;
import static dev.stagebatch.database.rocks.Entries.put;
import static dev.stagebatch.database.rocks.Entries.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageWriter;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SstIngestionTest {
  @TempDir Path directory;
  @TempDir Path temporary;

  @ParameterizedTest
  @ValueSource(longs = {0, 50_000, Long.MAX_VALUE})
  void theLastEditOfEachKeyIsReadAndCommittedHoweverMuchSpills(long heldBytes) {
    Random random = new Random(heldBytes);
    Map<String, String> expected = new TreeMap<>();
    try (Storage storage =
        RocksStorage.open(directory, Entries.budget(heldBytes, 200_000, File::getUsableSpace))) {
      for (int calls : new int[] {1, 30, 1, 30}) {
        write(
            storage,
            "s",
            writer -> {
              for (int i = 0; i < calls; i++) {
                writer.write(randomEdits(random, expected));
                String key = "k" + (100 + random.nextInt(500));
                assertThat(writer.get(Entries.bytes(key)))
                    .isEqualTo(expected.containsKey(key) ? Entries.bytes(expected.get(key)) : null);
              }
              assertThat(Entries.seenBy(writer)).isEqualTo(expected);
            });

        assertThat(all(storage)).isEqualTo(expected);
      }
    }
  }

  @Test
  void workThatThrowsAfterSpillingLeavesNothing() {
    try (Storage storage = RocksStorage.open(directory, TINY)) {
      Consumer<StorageWriter> fails =
          writer -> {
            writer.write(List.of(put("a", "1")));
            writer.write(List.of(put("b", "2")));
            assertThat(directory.resolve("scratch")).isNotEmptyDirectory();
            throw new ArithmeticException();
          };

      assertThatThrownBy(() -> write(storage, "s", fails)).isInstanceOf(ArithmeticException.class);

      assertThat(all(storage)).isEmpty();
      assertThat(directory.resolve("scratch")).isEmptyDirectory();
    }
  }

  @Test
  void anOlderSnapshotSeesNoneOfIt() {
    try (Storage storage = RocksStorage.open(directory, TINY)) {
      commit(storage, put("a", "old"));

      Map<String, String> seen =
          storage.read(
              snapshot -> {
                commit(storage, put("a", "x".repeat(30_000)), put("b", "new"));
                return Entries.seenBy(snapshot);
              });

      assertThat(seen).isEqualTo(Map.of("a", "old"));
      assertThat(all(storage)).containsOnlyKeys("a", "b");
      assertThat(directory.resolve("scratch")).isEmptyDirectory();
    }
  }

  @Test
  void aSnapshotThatIsTakenMeanwhileNeverChanges() {
    String wholeTable = "x".repeat(30_000);
    try (Storage storage = RocksStorage.open(directory, TINY)) {
      CompletableFuture<Void> writes =
          CompletableFuture.runAsync(
              () ->
                  IntStream.range(100, 160)
                      .forEach(i -> commit(storage, put(i + "a", wholeTable), put(i + "b", ""))));

      while (!writes.isDone()) {
        List<Long> counts =
            storage.read(s -> List.of(s.count(KeyRange.ALL), s.count(KeyRange.ALL)));
        assertThat(counts.get(0)).isEven().isEqualTo(counts.get(1));
      }
      writes.join();
    }
  }

  @Test
  void aKillKeepsTheOrderOfLoggedAndIngestedCommitsAndDropsTheRest() throws IOException {
    try (RocksProcess process = new RocksProcess("ingest", directory, temporary)) {
      assertThat(process.said).isEqualTo("spilled");
    }
    assertThat(directory.resolve("scratch")).isNotEmptyDirectory();

    try (Storage storage = RocksStorage.open(directory)) {
      assertThat(all(storage))
          .isEqualTo(
              Map.of(
                  "a",
                  "ingested",
                  "c",
                  "logged later",
                  "x",
                  "ingested apart",
                  "y",
                  "logged later"));
      assertThat(directory.resolve("scratch")).doesNotExist();
    }
  }

  @Test
  @EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
  void gigabytesCommitInASmallHeap() throws IOException {
    try (RocksProcess process = new RocksProcess("gigabytes", directory, temporary)) {
      assertThat(process.said).isEqualTo("10000000");
    }
  }

  private static List<Edit> randomEdits(Random random, Map<String, String> expected) {
    List<Edit> edits = new ArrayList<>();
    for (int i = 100 + random.nextInt(300); i < 700; i += 1 + random.nextInt(20)) {
      String key = (i < 600 ? "k" : "é") + i;
      if (random.nextInt(4) == 0) {
        edits.add(delete(key));
        expected.remove(key);
      } else {
        String value =
            (random.nextInt() + " ").repeat(random.nextInt(random.nextInt(20) == 0 ? 5000 : 9));
        edits.add(put(key, value));
        expected.put(key, value);
      }
    }
    return edits;
  }
}
