package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps recently read entries in the heap, for a database that only this process writes to. The
 * database must number its states in ascending order, and make every change through this cache.
 *
 * <p>A cached value is right for every state from the one that it was read in, up to the present.
 * Two rules keep that true. A change removes its keys before it starts. And a reader may add a
 * value only if no change to that key is running, or has ended since the reader's state.
 *
 * <p>For example, a reader at state 7 caches a row. A reader at state 9 can use it, but one at
 * state 6 must ask the database. A commit then removes the row, and makes state 10. The reader at
 * state 9 reads the old row from the database, and may not add it, since a change has ended after
 * state 9.
 *
 * <p>Keys are spread over segments by their hash. Each segment tracks the changes to all its keys
 * together, and evicts its least recently used entries. Absent keys are never cached.
 */
public final class EntryCache {
  /** A cache that keeps nothing. */
  public static final EntryCache NONE =
      new EntryCache(Thresholds.DEFAULT.with(Threshold.ROCKSDB_CACHED_BYTES, 0), () -> 0);

  /** The heap that an entry takes beside its key and its value. */
  private static final int ENTRY_OVERHEAD = 130;

  /** Segments are small, so that a change keeps few other keys from being cached. */
  private static final int SEGMENT_BYTES = 64 * 1024;

  private final Thresholds thresholds;
  private final LongSupplier latestState;
  private final Segment[] segments;

  /** Creates a cache. The supplier returns the number of the database's latest state. */
  public EntryCache(Thresholds thresholds, LongSupplier latestState) {
    this.thresholds = thresholds;
    this.latestState = latestState;
    int count = Math.max(1, thresholds.get(Threshold.ROCKSDB_CACHED_BYTES) / SEGMENT_BYTES);
    this.segments = Stream.generate(Segment::new).limit(count).toArray(Segment[]::new);
  }

  /** Returns the key's value in the given state, or null if the cache does not know it. */
  public byte @Nullable [] get(byte[] key, long state) {
    Key hashed = new Key(key);
    return segmentOf(hashed).get(hashed, state);
  }

  /** Offers a value that was read from the database in the given state. */
  public void offer(byte[] key, byte[] value, long state) {
    if (weigh(key, value) <= SEGMENT_BYTES / 4) {
      Key hashed = new Key(key);
      segmentOf(hashed).offer(hashed, new Value(value, state));
    }
  }

  /** Runs a write that applies these edits. A new key needs no care, since it cannot be cached. */
  public void change(List<Edit> edits, Runnable write) {
    List<Key> keys =
        edits.stream().filter(edit -> !edit.isNew()).map(edit -> new Key(edit.key())).toList();
    keys.forEach(key -> segmentOf(key).beginChange(key));
    try {
      write.run();
    } finally {
      long state = latestState.getAsLong();
      keys.forEach(key -> segmentOf(key).endChange(state));
    }
  }

  /** Runs a write that may change any key. */
  public void changeAll(Runnable write) {
    Stream.of(segments).forEach(Segment::beginChangeOfAll);
    try {
      write.run();
    } finally {
      long state = latestState.getAsLong();
      Stream.of(segments).forEach(segment -> segment.endChange(state));
    }
  }

  private Segment segmentOf(Key key) {
    // The high bits choose the segment, because the segment's map uses the low ones.
    return segments[
        (int) ((Integer.toUnsignedLong(key.hash * 0x9E3779B9) * segments.length) >>> 32)];
  }

  private static int weigh(byte[] key, byte[] value) {
    return ENTRY_OVERHEAD + key.length + value.length;
  }

  /** Keys are comparable, so that a map stays fast even if many have the same hash code. */
  @SuppressWarnings("ArrayRecordComponent") // compared by its bytes
  private record Key(byte[] bytes, int hash) implements Comparable<Key> {
    Key(byte[] bytes) {
      this(bytes, Arrays.hashCode(bytes));
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Key key && Arrays.equals(bytes, key.bytes);
    }

    @Override
    public int hashCode() {
      return hash;
    }

    @Override
    public int compareTo(Key other) {
      return KeyRange.ORDER.compare(bytes, other.bytes);
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  private record Value(byte[] bytes, long readInState) {}

  private final class Segment {
    private final Map<Key, Value> byLastUse = new LinkedHashMap<>(16, 0.75f, true);
    private long weight;
    private int runningChanges;
    private long stateAfterLastChange;

    synchronized byte @Nullable [] get(Key key, long state) {
      Value value = byLastUse.get(key);
      return value != null && value.readInState <= state ? value.bytes : null;
    }

    synchronized void offer(Key key, Value value) {
      if (runningChanges > 0
          || stateAfterLastChange > value.readInState
          || byLastUse.putIfAbsent(key, value) != null) {
        return;
      }
      weight += weigh(key.bytes, value.bytes);
      Iterator<Map.Entry<Key, Value>> oldestFirst = byLastUse.entrySet().iterator();
      while (thresholds.isExceeded(Threshold.ROCKSDB_CACHED_BYTES, weight * segments.length)) {
        Map.Entry<Key, Value> oldest = oldestFirst.next();
        weight -= weigh(oldest.getKey().bytes, oldest.getValue().bytes);
        oldestFirst.remove();
      }
    }

    synchronized void beginChange(Key key) {
      runningChanges++;
      Value removed = byLastUse.remove(key);
      weight -= removed == null ? 0 : weigh(key.bytes, removed.bytes);
    }

    synchronized void beginChangeOfAll() {
      runningChanges++;
      byLastUse.clear();
      weight = 0;
    }

    synchronized void endChange(long state) {
      runningChanges--;
      stateAfterLastChange = Math.max(stateAfterLastChange, state);
    }
  }
}
