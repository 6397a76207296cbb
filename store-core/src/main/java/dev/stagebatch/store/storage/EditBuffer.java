package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Snapshot.Direction;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Buffers a transaction's writes and caches its reads, so that many batches can share one round
 * trip for reading and one for writing. As with the underlying {@link StorageWriter}, every read
 * sees all earlier writes, whether or not they have been flushed.
 */
public final class EditBuffer implements Snapshot {

  private final StorageWriter writer;
  private final Thresholds thresholds;
  private final ReadCache cache;
  private final NavigableMap<byte[], Edit> sorted = new TreeMap<>(KeyRange.ORDER);

  /** The newest edits, in arrival order. They move to {@link #sorted} only for a read. */
  private final List<Edit> unsorted = new ArrayList<>();

  private final Snapshot view;
  private long bufferedBytes;
  private boolean flushed;

  public EditBuffer(StorageWriter writer, Thresholds thresholds) {
    this.thresholds = thresholds;
    this.writer = writer;
    this.cache = new ReadCache(writer, thresholds);
    this.view = new PendingEditsOverlay(cache, PendingEdits.in(sorted));
  }

  /** Caches the values of keys that the caller has already read under the store's lock. */
  public void remember(List<byte[]> keys, List<byte @Nullable []> values) {
    cache.remember(keys, values);
  }

  public Thresholds thresholds() {
    return thresholds;
  }

  /** Returns whether the buffer has ever been flushed. A flush also empties the read cache. */
  public boolean hasFlushed() {
    return flushed;
  }

  public boolean hasDraft(String store) {
    return writer.hasDraft(store);
  }

  public void put(byte[] key, byte[] value) {
    add(new Edit(key, value, false));
  }

  /** Puts a key that the caller guarantees to be absent. */
  public void insert(byte[] key, byte[] value) {
    add(new Edit(key, value, true));
  }

  public void delete(byte[] key) {
    add(new Edit(key, null, false));
  }

  /** Sends the buffered edits to the writer. This also happens when the buffer is full. */
  public void flush() {
    flushed = true;
    List<Edit> all = new ArrayList<>(sorted.values());
    all.addAll(unsorted);
    unsorted.clear();
    all.sort(Edit.BY_KEY); // stable, and fast on input that is partly sorted
    List<Edit> distinct = new ArrayList<>(all.size());
    for (Edit edit : all) {
      boolean repeats =
          !distinct.isEmpty() && Arrays.equals(distinct.get(distinct.size() - 1).key(), edit.key());
      distinct.add(repeats ? combine(distinct.remove(distinct.size() - 1), edit) : edit);
    }
    if (!distinct.isEmpty()) {
      writer.write(distinct);
    }
    sorted.clear();
    cache.clear();
    bufferedBytes = 0;
  }

  /** Returns whether the read cache has room for more entries. */
  public boolean hasRoom() {
    return cache.hasRoom();
  }

  /** Caches the ranges for later scans, unless their entries do not fit in the cache. */
  public void readAhead(List<KeyRange> ranges) {
    cache.readAhead(ranges);
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    sortEdits();
    return view.get(keys);
  }

  @Override
  public boolean scan(
      List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
    sortEdits();
    return view.scan(ranges, direction, limit, visitor);
  }

  /** Uses the database's much faster count, unless the range contains buffered edits. */
  @Override
  public long count(KeyRange range) {
    sortEdits();
    return range.of(sorted, Direction.FORWARD).isEmpty() ? writer.count(range) : view.count(range);
  }

  @Override
  public void keepAlive() {
    writer.keepAlive();
  }

  private void sortEdits() {
    unsorted.forEach(edit -> sorted.merge(edit.key(), edit, EditBuffer::combine));
    unsorted.clear();
  }

  /** Merges two edits of one key. Only the first one's {@code isNew} describes the database. */
  private static Edit combine(Edit first, Edit last) {
    return new Edit(last.key(), last.value(), first.isNew());
  }

  private void add(Edit edit) {
    unsorted.add(edit);
    bufferedBytes += edit.weight();
    if (thresholds.isExceeded(Threshold.BUFFERED_EDIT_BYTES, bufferedBytes)) {
      flush();
    }
  }
}
