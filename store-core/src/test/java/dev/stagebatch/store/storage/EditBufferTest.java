package dev.stagebatch.store.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Snapshot.Direction;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EditBufferTest {
  private final Random random = new Random(7);
  private final Storage storage = new MemoryStorage();
  private final NavigableMap<byte[], byte[]> model = new TreeMap<>(KeyRange.ORDER);

  @Test
  void readsSeeEveryWriteInItsPlaceBeforeAFlushAndAfter() {
    for (int round = 0; round < 300; round++) {
      List<byte[]> first = keys();
      storage.write(
          "s",
          Deadline.after(Deadline.FOREVER),
          first,
          (writer, values) -> {
            EditBuffer buffer = new EditBuffer(checkingPromises(writer), Thresholds.DEFAULT);
            buffer.remember(first, values);
            for (int step = 0; step < 30; step++) {
              takeAStep(buffer);
            }
            buffer.flush();
            return true;
          });

      assertThat(storage.<List<byte[]>>read(all -> all.first(KeyRange.ALL, 999, KeyValue::value)))
          .containsExactlyElementsOf(model.values());
    }
  }

  private void takeAStep(EditBuffer buffer) {
    byte[] key = key();
    byte[] value = {key[0], (byte) random.nextInt()};
    switch (random.nextInt(8)) {
      case 0, 1 -> {
        if (model.put(key, value) == null && random.nextBoolean()) {
          buffer.insert(key, value);
        } else {
          buffer.put(key, value);
        }
      }
      case 2 -> {
        model.remove(key);
        buffer.delete(key);
      }
      case 3 -> {
        List<byte[]> keys = keys();
        assertThat(buffer.get(keys))
            .containsExactlyElementsOf(keys.stream().map(model::get).toList());
      }
      case 4 -> buffer.readAhead(spans());
      case 5 -> buffer.flush();
      default -> compareScan(buffer, random.nextBoolean() ? Direction.FORWARD : Direction.BACKWARD);
    }
  }

  private void compareScan(EditBuffer buffer, Direction direction) {
    List<KeyRange> spans = spans();
    int limit = 1 + random.nextInt(8);
    int wanted = 1 + random.nextInt(16);
    List<byte[]> seen = new ArrayList<>();

    boolean whole =
        buffer.scan(
            spans, direction, limit, entry -> seen.add(entry.value()) && seen.size() < wanted);

    assertThat(seen)
        .containsExactlyElementsOf(
            spans.stream()
                .flatMap(span -> span.of(model, direction).values().stream().limit(limit))
                .limit(wanted)
                .toList());
    assertThat(whole).isEqualTo(seen.size() < wanted);
  }

  /** A database would fail on a key that is called new and is not. */
  private static StorageWriter checkingPromises(StorageWriter writer) {
    return new StorageWriter() {
      @Override
      public List<byte[]> get(List<byte[]> keys) {
        return writer.get(keys);
      }

      @Override
      public boolean scan(
          List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
        return writer.scan(spans, direction, limit, visitor);
      }

      @Override
      public void write(List<Edit> edits) {
        assertThat(edits)
            .isSortedAccordingTo(Comparator.comparing(Edit::key, KeyRange.ORDER))
            .noneMatch(edit -> edit.isNew() && writer.get(edit.key()) != null);
        writer.write(edits);
      }
    };
  }

  private List<KeyRange> spans() {
    return Stream.generate(() -> new KeyRange(key(), key())).limit(random.nextInt(4)).toList();
  }

  private List<byte[]> keys() {
    return Stream.generate(this::key).limit(random.nextInt(6)).toList();
  }

  private byte[] key() {
    return new byte[] {(byte) (110 + random.nextInt(40))};
  }
}
