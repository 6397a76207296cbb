package dev.stagebatch.store.storage;

import java.util.Arrays;
import java.util.Comparator;
import java.util.NavigableMap;

/** The keys from one up to, but without, another. If that is not the greater, there are none. */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
public record Span(byte[] from, byte[] to) {
  public static final Comparator<byte[]> ORDER = Arrays::compareUnsigned;

  /** No key starts with the byte 255. */
  public static final Span ALL = new Span(new byte[1], new byte[] {-1});

  public Span {
    to = ORDER.compare(from, to) < 0 ? to : from;
  }

  /** Returns the keys that start with the prefix. */
  public static Span startingWith(byte[] prefix) {
    int length = prefix.length;
    while (prefix[length - 1] == -1) {
      length--;
    }
    byte[] to = Arrays.copyOf(prefix, length);
    to[length - 1]++;
    return new Span(prefix, to);
  }

  /** Returns what lies above the key. */
  public Span after(byte[] key) {
    return ORDER.compare(key, from) < 0 ? this : new Span(Arrays.copyOf(key, key.length + 1), to);
  }

  /** Returns a view of those of a map's entries that lie within. */
  public <V> NavigableMap<byte[], V> of(NavigableMap<byte[], V> map, Snapshot.Direction direction) {
    NavigableMap<byte[], V> within = map.subMap(from, true, to, false);
    return direction == Snapshot.Direction.FORWARD ? within : within.descendingMap();
  }
}
