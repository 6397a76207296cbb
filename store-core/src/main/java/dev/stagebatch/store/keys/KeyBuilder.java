package dev.stagebatch.store.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.store.storage.KeyRange;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Builds a key whose bytes sort as its fields do, one after another. */
public final class KeyBuilder {
  private byte[] bytes = new byte[96];
  private int size;

  public KeyBuilder tag(int value) {
    room(1)[size++] = (byte) value;
    return this;
  }

  /** Adds UTF-8, which sorts by code point, and a NUL, which no name or id holds. */
  public KeyBuilder text(String text) {
    return bound(text).tag(0);
  }

  public KeyBuilder resource(ResourceKey key) {
    return text(key.type()).text(key.id());
  }

  public KeyBuilder number(long value) {
    ByteBuffer.wrap(room(Long.BYTES)).putLong(size, value ^ Long.MIN_VALUE);
    size += Long.BYTES;
    return this;
  }

  public KeyBuilder raw(byte[] more) {
    System.arraycopy(more, 0, room(more.length), size, more.length);
    size += more.length;
    return this;
  }

  public int size() {
    return size;
  }

  public byte[] toArray() {
    return Arrays.copyOf(bytes, size);
  }

  /** Returns the keys that start with these fields. */
  public KeyRange span() {
    return KeyRange.startingWith(toArray());
  }

  /** Returns the keys that go on with the range's type, and an id within its bounds. */
  public KeyRange span(QuerySpec range) {
    KeyRange type = text(range.type()).span();
    return new KeyRange(
        new KeyBuilder().raw(type.from()).bound(range.firstId()).toArray(),
        range.endId().map(id -> bound(id).toArray()).orElse(type.to()));
  }

  private KeyBuilder bound(String text) {
    return raw(text.getBytes(UTF_8));
  }

  private byte[] room(int more) {
    if (size + more > bytes.length) {
      bytes = Arrays.copyOf(bytes, 2 * (size + more));
    }
    return bytes;
  }
}
