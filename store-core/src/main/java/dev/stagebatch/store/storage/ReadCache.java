package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Snapshot.Direction;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Caches a transaction's reads, up to a size limit. Clear it after each write to its source. */
final class ReadCache implements Snapshot {

  private final Snapshot source;
  private final Thresholds thresholds;

  /** The cached entries. An edit with a null value marks a key that is known to be absent. */
  private final NavigableMap<byte[], Edit> known = new TreeMap<>(KeyRange.ORDER);

  /** Maps the start of each fully cached range to its end. */
  private final NavigableMap<byte[], byte[]> knownRanges = new TreeMap<>(KeyRange.ORDER);

  private final Snapshot cached;
  private long weight;

  ReadCache(Snapshot source, Thresholds thresholds) {
    this.thresholds = thresholds;
    this.source = source;
    this.cached = new PendingEditsOverlay(new Misses(), PendingEdits.in(known));
  }

  boolean hasRoom() {
    return !thresholds.isReached(Threshold.BUFFERED_READ_BYTES, weight);
  }

  void remember(List<byte[]> keys, List<byte @Nullable []> values) {
    for (int i = 0; i < keys.size(); i++) {
      remember(keys.get(i), values.get(i));
    }
  }

  /** Caches the ranges for later scans, unless their entries do not fit in the cache. */
  void readAhead(List<KeyRange> ranges) {
    if (!ranges.isEmpty()
        && source.scan(
            ranges,
            Direction.FORWARD,
            Integer.MAX_VALUE,
            each -> remember(each.key(), each.value()))) {
      ranges.forEach(range -> knownRanges.put(range.from(), range.to()));
    }
  }

  void clear() {
    known.clear();
    knownRanges.clear();
    weight = 0;
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    return cached.get(keys);
  }

  @Override
  public boolean scan(
      List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
    return PendingEditsOverlay.scanInTurn(
        ranges,
        this::isKnown,
        unknown -> source.scan(unknown, direction, limit, visitor),
        range -> cached.scan(List.of(range), direction, limit, visitor));
  }

  @Override
  public void keepAlive() {
    source.keepAlive();
  }

  private boolean isKnown(KeyRange range) {
    Map.Entry<byte[], byte[]> around = knownRanges.floorEntry(range.from());
    return around != null && KeyRange.ORDER.compare(range.to(), around.getValue()) <= 0;
  }

  private boolean remember(byte[] key, byte @Nullable [] value) {
    // A huge value must not stay in the heap while its transaction waits for a permit.
    if (!hasRoom()
        || (value != null && thresholds.isExceeded(Threshold.HUGE_VALUE_BYTES, value.length))) {
      return false;
    }
    Edit entry = new Edit(key, value, false);
    known.put(key, entry);
    weight += entry.weight();
    return true;
  }

  /**
   * The layer below the cached entries, which fetches and caches missing keys. Its scans are empty,
   * because it is scanned only for ranges that are fully cached.
   */
  private final class Misses implements Snapshot {
    @Override
    public List<byte @Nullable []> get(List<byte[]> keys) {
      List<byte @Nullable []> values = source.get(keys);
      remember(keys, values);
      return values;
    }

    @Override
    public boolean scan(
        List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
      return true;
    }
  }
}
