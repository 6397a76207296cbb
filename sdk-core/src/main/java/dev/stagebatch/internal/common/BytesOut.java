package dev.stagebatch.internal.common;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Collects big-endian numbers and length-prefixed UTF-8 strings, for hashing or storing. */
public final class BytesOut {
  private ByteBuffer buffer;

  public BytesOut() {
    this(160);
  }

  public BytesOut(int expectedBytes) {
    buffer = ByteBuffer.allocate(expectedBytes);
  }

  public BytesOut int8(int value) {
    ensureCapacity(Byte.BYTES).put((byte) value);
    return this;
  }

  public BytesOut int32(int value) {
    ensureCapacity(Integer.BYTES).putInt(value);
    return this;
  }

  public BytesOut int64(long value) {
    ensureCapacity(Long.BYTES).putLong(value);
    return this;
  }

  public BytesOut bytes(byte[] bytes) {
    ensureCapacity(Integer.BYTES + bytes.length).putInt(bytes.length).put(bytes);
    return this;
  }

  /** Appends the bytes without a length prefix. */
  public BytesOut raw(byte[] bytes) {
    ensureCapacity(bytes.length).put(bytes);
    return this;
  }

  public BytesOut string(String text) {
    return bytes(text.getBytes(UTF_8));
  }

  /** Appends the name, or an empty string for null. The name itself must not be empty. */
  public BytesOut stringOrNull(@Nullable String name) {
    return string(name == null ? "" : name);
  }

  public BytesOut key(ResourceKey key) {
    return string(key.type()).string(key.id());
  }

  public BytesOut digest(Digest digest) {
    return int64(digest.high()).int64(digest.low());
  }

  public BytesOut clear() {
    buffer.clear();
    return this;
  }

  public void writeTo(OutputStream out) throws IOException {
    out.write(buffer.array(), 0, size());
  }

  public int size() {
    return buffer.position();
  }

  public byte[] toArray() {
    return Arrays.copyOf(buffer.array(), size());
  }

  public Digest hash() {
    return Digest.of(buffer.array(), size());
  }

  private ByteBuffer ensureCapacity(int bytes) {
    if (buffer.remaining() < bytes) {
      buffer =
          ByteBuffer.allocate(size() + Math.max(bytes + 64, Math.min(size(), Limits.MIB)))
              .put(buffer.flip());
    }
    return buffer;
  }
}
