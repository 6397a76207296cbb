package dev.stagebatch.store.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.store.storage.KeyRange;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Builds a key from fields, such that keys sort by their first field, then the second, etc. */
public final class KeyBuilder {
  private byte[] bytes = new byte[96];
  private int size;

  public KeyBuilder tag(int value) {
    ensureCapacity(1)[size++] = (byte) value;
    return this;
  }

  /** Appends the text as UTF-8 (sorts by code point) and a NUL (never part of a name or id). */
  public KeyBuilder text(String text) {
    return unterminatedText(text).tag(0);
  }

  public KeyBuilder resource(ResourceKey key) {
    return text(key.type()).text(key.id());
  }

  public KeyBuilder number(long value) {
    ByteBuffer.wrap(ensureCapacity(Long.BYTES)).putLong(size, value ^ Long.MIN_VALUE);
    size += Long.BYTES;
    return this;
  }

  public KeyBuilder raw(byte[] more) {
    System.arraycopy(more, 0, ensureCapacity(more.length), size, more.length);
    size += more.length;
    return this;
  }

  public int size() {
    return size;
  }

  public byte[] toArray() {
    return Arrays.copyOf(bytes, size);
  }

  /** Returns the range of all keys that start with the fields added so far. */
  public KeyRange range() {
    return KeyRange.startingWith(toArray());
  }

  /** Appends the query's type, and returns the range of keys whose id is within its id bounds. */
  public KeyRange range(QuerySpec query) {
    KeyRange type = text(query.type()).range();
    return new KeyRange(
        new KeyBuilder().raw(type.from()).unterminatedText(query.firstId()).toArray(),
        query.endId().map(id -> unterminatedText(id).toArray()).orElse(type.to()));
  }

  private KeyBuilder unterminatedText(String text) {
    return raw(text.getBytes(UTF_8));
  }

  private byte[] ensureCapacity(int more) {
    if (size + more > bytes.length) {
      bytes = Arrays.copyOf(bytes, 2 * (size + more));
    }
    return bytes;
  }
}
