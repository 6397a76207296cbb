package dev.stagebatch.store.history;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.layout.IdOrderedListing;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Snapshot.Direction;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What it costs to find the removals since a version, in bytes of values that scans read. */
class TombstoneFinderTest {

  private static final ResourceContent CONTENT = ResourceContent.of(CompactJson.of("1"), List.of());

  private final Storage storage = new MemoryStorage();
  private final Engine engine = Engine.start(storage, EngineSettings.DEFAULT, StoreListener.NONE);

  @AfterEach
  void stop() {
    engine.close();
  }

  @Test
  void tenTimesTheOldRemovalsCostNothingMore() {
    assertThat(cost("long", 20_000, 1)).isEqualTo(cost("short", 2000, 1));
  }

  @Test
  void tenTimesTheChangesSinceCostNothingMore() {
    assertThat(cost("busy", 600, 80_000)).isEqualTo(cost("calm", 600, 8000));
  }

  private long cost(String store, int removedBefore, int createdSince) {
    commit(store, "a", removedBefore + 1, CONTENT);
    long version = commit(store, "a", removedBefore, null);
    commit(store, "b", createdSince, CONTENT);
    commit(store, "a", removedBefore + 1, null);
    return storage.read(
        snapshot -> {
          Counting counting = new Counting(snapshot);
          assertThat(
                  new TombstoneFinder(new RowReader(counting, store, Thresholds.DEFAULT))
                      .since(
                          version,
                          new IdOrderedListing(store, "t", null),
                          KeyRange.ALL,
                          Snapshot.Direction.FORWARD,
                          5))
              .containsExactly(SortPositions.ofId(key("a", removedBefore).id()));
          return counting.bytes;
        });
  }

  private long commit(String store, String prefix, int count, ResourceContent content) {
    List<Op> operations =
        IntStream.range(0, count)
            .<Op>mapToObj(
                i ->
                    content == null
                        ? new Op.Delete(key(prefix, i), Op.ANY_VERSION, List.of())
                        : new Op.Write(key(prefix, i), content, Op.ANY_VERSION, List.of()))
            .toList();
    return engine
        .store(store, Duration.ofMinutes(1))
        .batches()
        .commit(BatchIds.generate(), new Batch(operations, List.of()))
        .applied()
        .version();
  }

  private static ResourceKey key(String prefix, int number) {
    return new ResourceKey("t", prefix + (100_000 + number));
  }

  private static final class Counting implements Snapshot {
    private final Snapshot snapshot;
    private long bytes;

    Counting(Snapshot snapshot) {
      this.snapshot = snapshot;
    }

    @Override
    public List<byte[]> get(List<byte[]> keys) {
      return snapshot.get(keys);
    }

    @Override
    public boolean scan(
        List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
      return snapshot.scan(
          spans,
          direction,
          limit,
          entry -> {
            bytes += entry.value().length;
            return visitor.test(entry);
          });
    }
  }
}
