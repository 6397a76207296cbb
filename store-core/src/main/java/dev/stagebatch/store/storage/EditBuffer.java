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
 * Holds back a transaction's writes, and remembers its reads. So what many batches need can be read
 * in one round trip, and what they change written in another. Like the {@link StorageWriter} behind
 * it, it shows every read all that has been written, before a flush and after.
 */
public final class EditBuffer implements Snapshot {

  private final StorageWriter writer;
  private final Thresholds thresholds;
  private final ReadCache cache;
  private final NavigableMap<byte[], Edit> unwritten = new TreeMap<>(KeyRange.ORDER);

  /** Later edits, in the order in which they were made. They are sorted only for a read. */
  private final List<Edit> latest = new ArrayList<>();

  private final Snapshot view;
  private long unwrittenWeight;
  private boolean flushed;

  public EditBuffer(StorageWriter writer, Thresholds thresholds) {
    this.thresholds = thresholds;
    this.writer = writer;
    this.cache = new ReadCache(writer, thresholds);
    this.view = new PendingEditsOverlay(cache, PendingEdits.in(unwritten));
  }

  /** Takes in the values of some keys that have been read under the writer's lock. */
  public void remember(List<byte[]> keys, List<byte @Nullable []> values) {
    cache.remember(keys, values);
  }

  public Thresholds thresholds() {
    return thresholds;
  }

  /** Tells whether writes have been passed on, and with them all that was read ahead is gone. */
  public boolean hasFlushed() {
    return flushed;
  }

  public boolean hasDraft(String store) {
    return writer.hasDraft(store);
  }

  public void put(byte[] key, byte[] value) {
    add(new Edit(key, value, false));
  }

  /** Puts a key that has no value. */
  public void insert(byte[] key, byte[] value) {
    add(new Edit(key, value, true));
  }

  public void delete(byte[] key) {
    add(new Edit(key, null, false));
  }

  /** Passes on the writes that wait, as happens anyway when they are many. */
  public void flush() {
    flushed = true;
    List<Edit> all = new ArrayList<>(unwritten.values());
    all.addAll(latest);
    latest.clear();
    all.sort(Edit.BY_KEY); // stable, and quick on sorted stretches
    List<Edit> distinct = new ArrayList<>(all.size());
    for (Edit edit : all) {
      boolean repeats =
          !distinct.isEmpty() && Arrays.equals(distinct.get(distinct.size() - 1).key(), edit.key());
      distinct.add(repeats ? both(distinct.remove(distinct.size() - 1), edit) : edit);
    }
    if (!distinct.isEmpty()) {
      writer.write(distinct);
    }
    unwritten.clear();
    cache.clear();
    unwrittenWeight = 0;
  }

  /** Tells whether more that is read would be remembered. */
  public boolean hasRoom() {
    return cache.hasRoom();
  }

  /** Reads the spans for later scans, unless they hold too much. */
  public void readAhead(List<KeyRange> spans) {
    cache.readAhead(spans);
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    sortLatest();
    return view.get(keys);
  }

  @Override
  public boolean scan(
      List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
    sortLatest();
    return view.scan(spans, direction, limit, visitor);
  }

  /** A database counts far faster than it shows, but knows nothing of the edits that wait. */
  @Override
  public long count(KeyRange span) {
    sortLatest();
    return span.of(unwritten, Direction.FORWARD).isEmpty() ? writer.count(span) : view.count(span);
  }

  @Override
  public void keepAlive() {
    writer.keepAlive();
  }

  private void sortLatest() {
    latest.forEach(edit -> unwritten.merge(edit.key(), edit, EditBuffer::both));
    latest.clear();
  }

  /** Whether the database has the key is for the first edit to say. */
  private static Edit both(Edit first, Edit last) {
    return new Edit(last.key(), last.value(), first.isNew());
  }

  private void add(Edit edit) {
    latest.add(edit);
    unwrittenWeight += edit.weight();
    if (thresholds.isExceeded(Threshold.BUFFERED_EDIT_BYTES, unwrittenWeight)) {
      flush();
    }
  }
}
