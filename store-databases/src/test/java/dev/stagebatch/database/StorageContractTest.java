package dev.stagebatch.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assumptions.assumeThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.MappedRange;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Snapshot.Direction;
import dev.stagebatch.store.storage.Storage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What {@link Storage} promises, on each back end, against a sorted map. */
@ParameterizedClass
@ValueSource(strings = {"memory", "sqlite", "rocksdb", "postgresql"})
class StorageContractTest {
  private static final Deadline PATIENT = Deadline.after(Deadline.FOREVER);
  private static final byte[] KEY = {1};

  /** The ends of the range, and both sides of where a signed comparison goes wrong. */
  private static final byte[] ALPHABET = {0, 1, 127, -128, -2};

  private final Random random = new Random(13);
  private final NavigableMap<byte[], byte[]> model = new TreeMap<>(KeyRange.ORDER);
  private Storage storage;

  @Parameter String kind;

  @BeforeEach
  void open(@TempDir Path directory) {
    storage =
        switch (kind) {
          case "memory" -> new MemoryStorage();
          case "sqlite" -> DatabaseOpener.open(directory.resolve("a.db").toString(), null);
          case "rocksdb" -> DatabaseOpener.open("rocksdb:" + directory.resolve("a"), null);
          default -> DatabaseOpener.open(TestPostgres.newDatabase(), null);
        };
  }

  @AfterEach
  void close() {
    storage.close();
  }

  @Test
  void getsScansAndCountsAgreeWithASortedMap() {
    for (int round = 0; round < 60; round++) {
      List<byte[]> keys = Stream.generate(this::key).limit(random.nextInt(50)).toList();
      storage.write(
          "s",
          PATIENT,
          keys,
          (writer, values) -> {
            assertThat(values).containsExactlyElementsOf(keys.stream().map(model::get).toList());
            for (int calls = random.nextInt(3); calls >= 0; calls--) {
              writer.write(edits());
              assertThat(writer.get(keys))
                  .containsExactlyElementsOf(keys.stream().map(model::get).toList());
              compareScans(writer);
            }
            return true;
          });

      assertThat(storage.get(keys))
          .containsExactlyElementsOf(keys.stream().map(model::get).toList());
      storage.read(this::compareScans);
    }
  }

  @Test
  void theWorkThatCommitsADraftSeesItsEdits() {
    assumeThat(storage.drafts()).isPresent();
    for (int round = 0; round < 10; round++) {
      storage
          .drafts()
          .orElseThrow()
          .tryToOpen(
              "s",
              draft -> {
                draft.write(edits());
                draft.write(edits());
                draft.prepare();
                draft.commit(
                    PATIENT,
                    List.of(),
                    (writer, values) -> {
                      compareScans(writer);
                      writer.write(edits());
                      return compareScans(writer);
                    });
              });
      storage.read(this::compareScans);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 4})
  void aMappedRangeGivesEachScannedKeyWithTheValueThatItNames(int fields) {
    byte[] indexPrefix = {2, 0, 0}; // a NUL in the skipped bytes ends no field
    byte[] rowPrefix = {3, 0};
    NavigableMap<byte[], byte[]> targets = new TreeMap<>(KeyRange.ORDER);
    write("s", new Edit(KEY, KEY, true));
    for (int i = 0; i < 20; i++) {
      KeyBuilder key = new KeyBuilder().raw(indexPrefix);
      for (int field = 0; field < fields; field++) {
        key.text("é".repeat(random.nextInt(3)));
      }
      byte[] id = new KeyBuilder().text("id \\" + i).toArray();
      byte[] row = i % 5 == 0 ? null : new byte[i % 5 - 1];
      targets.put(key.raw(id).toArray(), row);
      write("s", new Edit(key.toArray(), KEY, true));
      write("s", new Edit(SortableBytes.joined(rowPrefix, id), row, false));
    }

    for (Direction direction : Direction.values()) {
      for (int limit : new int[] {1, 7, 50}) {
        KeyRange range = KeyRange.startingWith(indexPrefix).after(targets.firstKey());
        MappedRange.Result read =
            storage.get(
                List.of(new byte[] {9}, KEY),
                new MappedRange(range, direction, limit, indexPrefix.length, fields, rowPrefix));

        assertThat(read.values()).containsExactly(null, KEY);
        assertThat(read.hits().stream().map(hit -> describe(hit.key(), hit.target())))
            .containsExactlyElementsOf(
                range.of(targets, direction).entrySet().stream()
                    .limit(limit)
                    .map(entry -> describe(entry.getKey(), entry.getValue()))
                    .toList());
      }
    }
  }

  @Test
  void theLongestKeyAndALargeValueComeBack() {
    byte[] key = new byte[2600];
    byte[] value = new byte[9 * Limits.MIB];
    random.nextBytes(key);
    random.nextBytes(value);
    key[0] = 1;

    write("s", new Edit(key, value, true));

    assertThat(storage.<List<byte[]>>read(all -> all.first(KeyRange.ALL, 9, KeyValue::value)))
        .containsExactly(value);
    assertThat(storage.get(List.of(key))).containsExactly(value);
  }

  @Test
  void aSnapshotNeverSeesALaterCommit() throws Exception {
    Thread writer = new Thread(() -> write("s", new Edit(KEY, KEY, true)));

    storage.read(
        snapshot -> {
          assertThat(snapshot.get(KEY)).isNull();
          writer.start();
          // In memory the commit waits for this read.
          await()
              .until(
                  () ->
                      kind.equals("memory")
                          ? writer.getState() == Thread.State.WAITING
                          : !writer.isAlive());
          assertThat(snapshot.get(KEY)).isNull();
          return assertThat(snapshot.count(KeyRange.ALL)).isZero();
        });

    writer.join();
    assertThat(storage.get(List.of(KEY))).containsExactly(KEY);
  }

  @Test
  void aWriterHoldsUpItsStoreButNoReaderAndLeavesNothingIfItThrows() {
    assertThatThrownBy(
            () ->
                storage.write(
                    "s",
                    PATIENT,
                    List.of(),
                    (writer, values) -> {
                      writer.write(List.of(new Edit(KEY, KEY, true)));
                      writer.write(List.of(new Edit(new byte[] {2}, KEY, true)));
                      assertThat(elsewhere(() -> storage.get(List.of(KEY)))).containsOnlyNulls();
                      assertThat(elsewhere(() -> isFree("s", Duration.ofMillis(50)))).isFalse();
                      if (!kind.equals("sqlite")) {
                        assertThat(elsewhere(() -> isFree("other", Duration.ofMinutes(1))))
                            .isTrue();
                      }
                      throw new IllegalStateException("late failure");
                    }))
        .hasMessage("late failure");

    assertThat(storage.<Long>read(snapshot -> snapshot.count(KeyRange.ALL))).isZero();
    assertThat(isFree("s", Duration.ofMinutes(1))).isTrue();
  }

  private boolean compareScans(Snapshot snapshot) {
    for (Direction direction : Direction.values()) {
      List<KeyRange> spans =
          Stream.generate(() -> new KeyRange(key(), key())).limit(random.nextInt(5)).toList();
      int limit = 1 + random.nextInt(30);
      int wanted = 1 + random.nextInt(60);
      List<String> expected =
          spans.stream()
              .flatMap(span -> span.of(model, direction).entrySet().stream().limit(limit))
              .map(entry -> describe(entry.getKey(), entry.getValue()))
              .limit(wanted)
              .toList();
      List<String> seen = new ArrayList<>();

      boolean whole =
          snapshot.scan(
              spans,
              direction,
              limit,
              entry -> seen.add(describe(entry.key(), entry.value())) && seen.size() < wanted);

      assertThat(seen).isEqualTo(expected);
      assertThat(whole).isEqualTo(seen.size() < wanted);
      spans.forEach(
          span -> assertThat(snapshot.count(span)).isEqualTo(span.of(model, direction).size()));
    }
    return true;
  }

  private List<Edit> edits() {
    NavigableMap<byte[], Edit> edits = new TreeMap<>(KeyRange.ORDER);
    for (int i = random.nextInt(60); i >= 0; i--) {
      byte[] key = key();
      byte[] value = new byte[random.nextInt(20) == 0 ? 20_000 : random.nextInt(3)];
      random.nextBytes(value);
      boolean isNew = !model.containsKey(key) && random.nextBoolean();
      edits.put(key, new Edit(key, random.nextInt(3) == 0 ? null : value, isNew));
    }
    edits.forEach((key, edit) -> model.compute(key, (same, old) -> edit.value()));
    return List.copyOf(edits.values());
  }

  private byte[] key() {
    byte[] key = new byte[1 + random.nextInt(4)];
    for (int i = 0; i < key.length; i++) {
      key[i] = ALPHABET[random.nextInt(ALPHABET.length)];
    }
    return key;
  }

  private void write(String store, Edit edit) {
    storage.write(
        store,
        PATIENT,
        List.of(),
        (writer, values) -> {
          writer.write(List.of(edit));
          return true;
        });
  }

  private boolean isFree(String store, Duration patience) {
    try {
      return storage.write(store, Deadline.after(patience), List.of(), (writer, values) -> true);
    } catch (ProblemException e) {
      assertThat(e).hasMessageContaining("busy");
      return false;
    }
  }

  private static <T> T elsewhere(Supplier<T> call) {
    return CompletableFuture.supplyAsync(call, task -> new Thread(task).start()).join();
  }

  private static String describe(byte[] key, byte[] value) {
    return HexFormat.of().formatHex(key) + "=" + Arrays.hashCode(value);
  }
}
