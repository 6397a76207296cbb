package dev.stagebatch.internal.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.Digest;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * A validated JSON value in compact form.
 *
 * @param text the value without whitespace or needless escapes. Numbers and member order are kept
 * @param bytes the length of the text in UTF-8
 * @param digest a hash that ignores the order of each object's members
 */
public record CompactJson(String text, int bytes, Digest digest) {
  private static final int PIECE_BYTES = 128 * 1024;

  /** Parses and compacts JSON. Rejects malformed input, and a value too large or too deep. */
  public static CompactJson of(String json) {
    return JsonIn.parse(json, JsonIn::value);
  }

  /** Decodes UTF-8. A long text goes in chunks, or the JDK would allocate five times its size. */
  public static String decode(byte[] utf8, int offset, int length) {
    if (length <= PIECE_BYTES) {
      return new String(utf8, offset, length, UTF_8);
    }
    List<String> pieces = new ArrayList<>();
    int end = offset + length;
    for (int from = offset, to; from < end; from = to) {
      to = Math.min(end, from + PIECE_BYTES);
      while (to < end && (utf8[to] & 0xc0) == 0x80) { // do not split a multi-byte character
        to++;
      }
      pieces.add(new String(utf8, from, to - from, UTF_8));
    }
    return String.join("", pieces);
  }

  /** Returns the text as UTF-8. For long texts, {@code getBytes} would over-allocate. */
  public byte[] utf8() {
    if (bytes == text.length() || bytes <= PIECE_BYTES) {
      return text.getBytes(UTF_8);
    }
    ByteBuffer encoded = ByteBuffer.allocate(bytes);
    UTF_8.newEncoder().encode(CharBuffer.wrap(text), encoded, true);
    return encoded.array();
  }
}
