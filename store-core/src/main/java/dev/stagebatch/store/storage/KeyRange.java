package dev.stagebatch.store.storage;

import dev.stagebatch.internal.field.SortableBytes;
import java.util.Arrays;
import java.util.Comparator;
import java.util.NavigableMap;

/** The keys with {@code from <= key < to}. The range is empty if the bounds are reversed. */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
public record KeyRange(byte[] from, byte[] to) {
  public static final Comparator<byte[]> ORDER = SortableBytes.ORDER;

  /** Covers every key, because no key starts with the byte 255. */
  public static final KeyRange ALL = new KeyRange(new byte[1], new byte[] {-1});

  public KeyRange {
    to = ORDER.compare(from, to) < 0 ? to : from;
  }

  public static KeyRange startingWith(byte[] prefix) {
    return new KeyRange(prefix, SortableBytes.prefixUpperBound(prefix));
  }

  public static KeyRange only(byte[] key) {
    return new KeyRange(key, SortableBytes.terminated(key));
  }

  /** Returns the part of this range that is greater than the key. */
  public KeyRange after(byte[] key) {
    return ORDER.compare(key, from) < 0
        ? this
        : new KeyRange(Arrays.copyOf(key, key.length + 1), to);
  }

  public boolean isEmpty() {
    return Arrays.equals(from, to);
  }

  public boolean contains(byte[] key) {
    return ORDER.compare(from, key) <= 0 && ORDER.compare(key, to) < 0;
  }

  public KeyRange intersect(KeyRange other) {
    return new KeyRange(
        ORDER.compare(from, other.from) < 0 ? other.from : from,
        ORDER.compare(to, other.to) < 0 ? to : other.to);
  }

  public KeyRange withPrefix(byte[] prefix) {
    return new KeyRange(SortableBytes.joined(prefix, from), SortableBytes.joined(prefix, to));
  }

  /** Returns the part of this range that a scan in the given direction visits after the key. */
  public KeyRange beyond(byte[] key, Snapshot.Direction direction) {
    return direction == Snapshot.Direction.FORWARD
        ? after(key)
        : intersect(new KeyRange(from, key));
  }

  /** Returns the part of this range that a scan visits up to and including the key. */
  public KeyRange through(byte[] key, Snapshot.Direction direction) {
    return intersect(
        direction == Snapshot.Direction.FORWARD
            ? new KeyRange(from, SortableBytes.terminated(key))
            : new KeyRange(key, to));
  }

  /** Returns a view of the map's entries in this range, ordered in the given direction. */
  public <V> NavigableMap<byte[], V> of(NavigableMap<byte[], V> map, Snapshot.Direction direction) {
    NavigableMap<byte[], V> within = map.subMap(from, true, to, false);
    return direction == Snapshot.Direction.FORWARD ? within : within.descendingMap();
  }
}
