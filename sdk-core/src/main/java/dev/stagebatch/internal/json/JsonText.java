package dev.stagebatch.internal.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.bytes.Digest;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;

/**
 * One checked JSON value.
 *
 * @param text the value with no whitespace and the fewest escapes; numbers and member order are
 *     kept
 * @param bytes the UTF-8 length of the text
 * @param digest the hash of the text with each object's members sorted, so equal for "the same"
 *     value
 */
public record JsonText(String text, int bytes, Digest digest) {
  /** Checks the text against JSON's grammar and the limits on a value. */
  public static JsonText of(String json) {
    return JsonIn.parse(json, JsonIn::value);
  }

  /** Encodes the text. For a long one, {@code getBytes} would take three bytes for each char. */
  public byte[] utf8() {
    if (bytes == text.length() || bytes < 64 * 1024) {
      return text.getBytes(UTF_8);
    }
    ByteBuffer encoded = ByteBuffer.allocate(bytes);
    UTF_8.newEncoder().encode(CharBuffer.wrap(text), encoded, true);
    return encoded.array();
  }
}
