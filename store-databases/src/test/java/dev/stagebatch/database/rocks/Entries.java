package dev.stagebatch.database.rocks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageWriter;
import java.io.File;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/** Keys and values as text. */
final class Entries {
  /** Spills before every second call, and makes many tables. */
  static final RocksThresholds TINY = budget(0, 20_000, File::getUsableSpace);

  private Entries() {}

  static RocksThresholds budget(long heldBytes, long tableBytes, ToLongFunction<File> usableSpace) {
    return new RocksThresholds(
        Thresholds.DEFAULT
            .with(Threshold.ROCKSDB_BUFFERED_BYTES, heldBytes)
            .with(Threshold.ROCKSDB_TABLE_BYTES, tableBytes),
        usableSpace);
  }

  static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }

  static Edit put(String key, String value) {
    return new Edit(bytes(key), bytes(value), false);
  }

  static Edit delete(String key) {
    return new Edit(bytes(key), null, false);
  }

  /** Commits one transaction, with a call for each edit. */
  static void commit(Storage storage, Edit... edits) {
    write(storage, "s", writer -> Stream.of(edits).map(List::of).forEach(writer::write));
  }

  static void write(Storage storage, String store, Consumer<StorageWriter> work) {
    storage.write(
        store,
        Deadline.after(Duration.ofSeconds(10)),
        List.of(),
        (writer, values) -> {
          work.accept(writer);
          return true;
        });
  }

  static Map<String, String> all(Storage storage) {
    return storage.read(Entries::seenBy);
  }

  static Map<String, String> seenBy(Snapshot snapshot) {
    Map<String, String> all = new TreeMap<>();
    snapshot.scan(
        List.of(KeyRange.ALL),
        Snapshot.Direction.FORWARD,
        Integer.MAX_VALUE,
        entry -> all.put(new String(entry.key(), UTF_8), new String(entry.value(), UTF_8)) == null);
    return all;
  }

  static void assertFails(ProblemCode code, Runnable work) {
    assertThatThrownBy(work::run)
        .isInstanceOfSatisfying(
            ProblemException.class, e -> assertThat(e.problem().code()).isEqualTo(code));
  }
}
