package dev.stagebatch.store.layout;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Reads what {@link KeyOut} wrote. */
final class KeyIn {
  private final byte[] bytes;
  private int at;

  KeyIn(byte[] bytes, int from) {
    this.bytes = bytes;
    this.at = from;
  }

  /** Starts after a key's table and store. */
  static KeyIn within(String store, byte[] key) {
    return new KeyIn(key, store.length() + 2);
  }

  boolean hasMore() {
    return at < bytes.length;
  }

  String text() {
    int from = at;
    while (bytes[at] != 0) {
      at++;
    }
    return new String(bytes, from, at++ - from, UTF_8);
  }

  ResourceKey resource() {
    return new ResourceKey(text(), text());
  }

  long number() {
    at += Long.BYTES;
    return ByteBuffer.wrap(bytes).getLong(at - Long.BYTES) ^ Long.MIN_VALUE;
  }

  byte[] rest() {
    return Arrays.copyOfRange(bytes, at, bytes.length);
  }
}
