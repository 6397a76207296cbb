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

/** Remembers what a transaction has read, as far as there is room. Clear it before each write. */
final class ReadCache implements Snapshot {

  private final Snapshot source;
  private final Thresholds thresholds;

  /** What each key holds. An edit without a value stands for a key that is known to be absent. */
  private final NavigableMap<byte[], Edit> known = new TreeMap<>(KeyRange.ORDER);

  /** The ends of the spans that have been read in full, by their starts. */
  private final NavigableMap<byte[], byte[]> knownSpans = new TreeMap<>(KeyRange.ORDER);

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

  /** Reads the spans for later scans, unless they hold too much. */
  void readAhead(List<KeyRange> spans) {
    if (!spans.isEmpty()
        && source.scan(
            spans,
            Direction.FORWARD,
            Integer.MAX_VALUE,
            each -> remember(each.key(), each.value()))) {
      spans.forEach(span -> knownSpans.put(span.from(), span.to()));
    }
  }

  void clear() {
    known.clear();
    knownSpans.clear();
    weight = 0;
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    return cached.get(keys);
  }

  @Override
  public boolean scan(
      List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
    return PendingEditsOverlay.scanInTurn(
        spans,
        this::isKnown,
        unknown -> source.scan(unknown, direction, limit, visitor),
        span -> cached.scan(List.of(span), direction, limit, visitor));
  }

  @Override
  public void keepAlive() {
    source.keepAlive();
  }

  private boolean isKnown(KeyRange span) {
    Map.Entry<byte[], byte[]> around = knownSpans.floorEntry(span.from());
    return around != null && KeyRange.ORDER.compare(span.to(), around.getValue()) <= 0;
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

  /** What the cache lacks: some keys, which are fetched, but nothing of a span that it knows. */
  private final class Misses implements Snapshot {
    @Override
    public List<byte @Nullable []> get(List<byte[]> keys) {
      List<byte @Nullable []> values = source.get(keys);
      remember(keys, values);
      return values;
    }

    @Override
    public boolean scan(
        List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
      return true;
    }
  }
}
