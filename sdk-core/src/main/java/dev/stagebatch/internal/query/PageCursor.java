package dev.stagebatch.internal.query;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Digest;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;

/**
 * Encodes a position in a query's order as URL-safe text. A cursor holds a four-byte hash of the
 * resource type and the sort keys, then the position (see {@link SortPositions}), then a four-byte
 * checksum. Cursors need no secrecy: a forged cursor grants no access, and only selects another
 * position.
 */
public final class PageCursor {
  private static final int HASH_BYTES = Integer.BYTES;

  private PageCursor() {}

  public static String of(QuerySpec spec, byte[] position) {
    BytesOut out = new BytesOut().int32(orderHash(spec)).raw(position);
    return text(out.int32((int) out.hash().high()).toArray());
  }

  /** Returns the cursor's position. Throws if the cursor is damaged or is for another order. */
  public static byte[] position(QuerySpec spec, String cursor) {
    byte[] bytes = decode(cursor);
    if (ByteBuffer.wrap(bytes).getInt() != orderHash(spec)) {
      throw new IllegalArgumentException(
          "The cursor comes from a query with another type or order than "
              + spec
              + ". Start again from the first page.");
    }
    return Arrays.copyOfRange(bytes, HASH_BYTES, bytes.length - HASH_BYTES);
  }

  /** Returns the decoded bytes of a cursor, or throws if the cursor is damaged. */
  public static byte[] decode(String cursor) {
    try {
      byte[] bytes = Base64.getUrlDecoder().decode(cursor);
      int end = bytes.length - HASH_BYTES;
      if (end > HASH_BYTES
          && ByteBuffer.wrap(bytes).getInt(end) == (int) Digest.of(bytes, end).high()
          && text(bytes).equals(cursor)) {
        return bytes;
      }
    } catch (IllegalArgumentException notBase64) {
      // Invalid Base64 gets the same error as any other damage, below.
    }
    throw new IllegalArgumentException(
        "The cursor is damaged, or is none. Pass what the last page gave, unchanged. For the first page, pass none.");
  }

  private static int orderHash(QuerySpec spec) {
    BytesOut order = new BytesOut().string(spec.type());
    spec.order().forEach(key -> key.addTo(order));
    return (int) order.hash().high();
  }

  private static String text(byte[] bytes) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
  }
}
