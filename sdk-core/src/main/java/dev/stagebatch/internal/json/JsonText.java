package dev.stagebatch.internal.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.Digest;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.List;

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
  private static final int PIECE_BYTES = 128 * 1024;

  /** Checks the text against JSON's grammar and the limits on a value. */
  public static JsonText of(String json) {
    return JsonIn.parse(json, JsonIn::value);
  }

  /** Decodes UTF-8. For a long text, {@code new String} would take five times its length. */
  public static String decode(byte[] utf8, int offset, int length) {
    if (length <= PIECE_BYTES) {
      return new String(utf8, offset, length, UTF_8);
    }
    List<String> pieces = new ArrayList<>();
    int end = offset + length;
    for (int from = offset, to; from < end; from = to) {
      to = Math.min(end, from + PIECE_BYTES);
      while (to < end && (utf8[to] & 0xc0) == 0x80) { // within a character
        to++;
      }
      pieces.add(new String(utf8, from, to - from, UTF_8));
    }
    return String.join("", pieces);
  }

  /** Encodes the text. For a long one, {@code getBytes} would take three bytes for each char. */
  public byte[] utf8() {
    if (bytes == text.length() || bytes <= PIECE_BYTES) {
      return text.getBytes(UTF_8);
    }
    ByteBuffer encoded = ByteBuffer.allocate(bytes);
    UTF_8.newEncoder().encode(CharBuffer.wrap(text), encoded, true);
    return encoded.array();
  }
}
