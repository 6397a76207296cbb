package dev.stagebatch.internal.query;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Digest;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;

/**
 * A position as URL-safe text: four bytes that name the type and the order, the position, and four
 * that check the rest. It is no secret and grants nothing: a forged one is just another position.
 */
public final class PageCursor {
  private static final int MARK_BYTES = Integer.BYTES;

  private PageCursor() {}

  public static String of(QuerySpec range, byte[] position) {
    BytesOut out = new BytesOut().int32(markOf(range)).raw(position);
    return text(out.int32((int) out.hash().high()).toArray());
  }

  /** Returns the position, or refuses a cursor that is damaged or for another order. */
  public static byte[] position(QuerySpec range, String cursor) {
    byte[] bytes = checked(cursor);
    if (ByteBuffer.wrap(bytes).getInt() != markOf(range)) {
      throw new IllegalArgumentException(
          "The cursor comes from a query with another type or order than "
              + range
              + ". Start again from the first page.");
    }
    return Arrays.copyOfRange(bytes, MARK_BYTES, bytes.length - MARK_BYTES);
  }

  /** Returns the bytes of a cursor, or refuses one that is damaged. */
  public static byte[] checked(String cursor) {
    try {
      byte[] bytes = Base64.getUrlDecoder().decode(cursor);
      int end = bytes.length - MARK_BYTES;
      if (end > MARK_BYTES
          && ByteBuffer.wrap(bytes).getInt(end) == (int) Digest.of(bytes, end).high()
          && text(bytes).equals(cursor)) {
        return bytes;
      }
    } catch (IllegalArgumentException notBase64) {
      // It is refused like any other damage.
    }
    throw new IllegalArgumentException(
        "The cursor is damaged, or is none. Pass what the last page gave, unchanged. For the first page, pass none.");
  }

  private static int markOf(QuerySpec range) {
    BytesOut order = new BytesOut().string(range.type());
    range.order().forEach(key -> key.addTo(order));
    return (int) order.hash().high();
  }

  private static String text(byte[] bytes) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
  }
}
