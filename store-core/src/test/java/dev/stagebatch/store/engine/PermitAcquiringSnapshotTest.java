package dev.stagebatch.store.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PermitAcquiringSnapshotTest {
  @ParameterizedTest
  @CsvSource({"900, 0", "1100, 1"})
  void aCountQueuesBehindLongScansOnlyIfItIsLongItself(int entries, int waits) {
    Storage storage = new MemoryStorage();
    List<Edit> edits =
        IntStream.range(0, entries)
            .mapToObj(i -> new Edit(ByteBuffer.allocate(4).putInt(i).array(), new byte[0], true))
            .toList();
    storage.write(
        "s",
        Deadline.after(Duration.ofMinutes(1)),
        List.of(),
        (writer, values) -> {
          writer.write(edits);
          return true;
        });
    List<LargeReadPermitKind> awaited = new ArrayList<>();
    Caller behindALongScan =
        new Caller() {
          @Override
          public boolean tryAcquire(LargeReadPermitKind room) {
            return room == LargeReadPermitKind.PAGE || awaited.contains(room);
          }

          @Override
          public void await(LargeReadPermitKind room) {
            awaited.add(room);
          }
        };

    long count =
        PermitAcquiringSnapshot.read(
            storage,
            behindALongScan,
            Thresholds.DEFAULT.with(Threshold.SHORT_READ_BYTES, 100_000),
            snapshot -> snapshot.count(KeyRange.ALL));

    assertThat(count).isEqualTo(entries);
    assertThat(awaited).hasSize(waits);
  }
}
