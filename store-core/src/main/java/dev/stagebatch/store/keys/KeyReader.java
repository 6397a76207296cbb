package dev.stagebatch.store.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Decodes, in order, the fields of a key that {@link KeyBuilder} built. */
public final class KeyReader {
  private final byte[] bytes;
  private int at;

  public KeyReader(byte[] bytes, int from) {
    this.bytes = bytes;
    this.at = from;
  }

  /** Returns a reader positioned after the key's table byte and store name. */
  public static KeyReader within(String store, byte[] key) {
    return new KeyReader(key, store.length() + 2);
  }

  /** Returns the final text field, which must either follow a NUL or be the only field. */
  public static String lastText(byte[] bytes) {
    return new KeyReader(bytes, startOfLastText(bytes)).text();
  }

  public static int startOfLastText(byte[] bytes) {
    int from = bytes.length - 1;
    while (from > 0 && bytes[from - 1] != 0) {
      from--;
    }
    return from;
  }

  public boolean hasMore() {
    return at < bytes.length;
  }

  public int tag() {
    return bytes[at++];
  }

  public String text() {
    int from = at;
    while (bytes[at] != 0) {
      at++;
    }
    return new String(bytes, from, at++ - from, UTF_8);
  }

  public ResourceKey resource() {
    return new ResourceKey(text(), text());
  }

  public long number() {
    at += Long.BYTES;
    return ByteBuffer.wrap(bytes).getLong(at - Long.BYTES) ^ Long.MIN_VALUE;
  }

  public byte[] rest() {
    return Arrays.copyOfRange(bytes, at, bytes.length);
  }
}
