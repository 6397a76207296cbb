package dev.stagebatch.store.format;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.json.CompactJson;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Decodes, in order, the values that {@code BytesOut} wrote to a byte array. */
public final class BytesIn {
  private final ByteBuffer buffer;

  public BytesIn(byte[] bytes) {
    buffer = ByteBuffer.wrap(bytes);
  }

  public BytesIn(byte[] bytes, int from) {
    buffer = ByteBuffer.wrap(bytes).position(from);
  }

  public int int8() {
    return buffer.get();
  }

  public boolean flag() {
    return buffer.get() != 0;
  }

  public int int32() {
    return buffer.getInt();
  }

  public long int64() {
    return buffer.getLong();
  }

  public boolean hasMore() {
    return buffer.hasRemaining();
  }

  public int position() {
    return buffer.position();
  }

  /** Returns the length in bytes of the next string, without consuming it. */
  public int peekLength() {
    return buffer.getInt(buffer.position());
  }

  public byte[] bytes() {
    byte[] bytes = new byte[length()];
    buffer.get(bytes);
    return bytes;
  }

  public String string() {
    int length = buffer.getInt();
    int start = buffer.position();
    buffer.position(start + length);
    return CompactJson.decode(buffer.array(), start, length);
  }

  public @Nullable String stringOrNull() {
    String name = string();
    return name.isEmpty() ? null : name;
  }

  public ResourceKey key() {
    return new ResourceKey(string(), string());
  }

  public Digest digest() {
    return new Digest(int64(), int64());
  }

  /** Reads a count, and then that many elements. */
  public <T> List<T> list(Function<BytesIn, T> element) {
    int count = length();
    List<T> list = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      list.add(element.apply(this));
    }
    return list;
  }

  /** Reads a length and checks it, so that a corrupt length cannot cause a huge allocation. */
  private int length() {
    return Objects.checkIndex(buffer.getInt(), buffer.remaining() + 1);
  }
}
