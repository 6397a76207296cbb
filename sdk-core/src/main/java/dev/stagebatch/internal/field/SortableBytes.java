package dev.stagebatch.internal.field;

import java.util.Arrays;
import java.util.Comparator;

/**
 * Helpers for values that are encoded so that unsigned byte order equals value order. The encoding
 * of a value that is present never contains the byte 0 or 255. Values that each end with a 0 can
 * therefore be joined into a key that sorts like a tuple. Inverting the bytes reverses the order.
 */
public final class SortableBytes {
  public static final Comparator<byte[]> ORDER = Arrays::compareUnsigned;

  private SortableBytes() {}

  /** Returns the encoding of a missing value, which sorts after all other values. */
  public static byte[] missing() {
    return new byte[] {-1};
  }

  public static byte[] terminated(byte[] value) {
    return Arrays.copyOf(value, value.length + 1);
  }

  public static byte[] inverted(byte[] bytes) {
    byte[] inverted = new byte[bytes.length];
    for (int i = 0; i < bytes.length; i++) {
      inverted[i] = (byte) ~bytes[i];
    }
    return inverted;
  }

  public static byte[] joined(byte[] first, byte[] second) {
    byte[] both = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, both, first.length, second.length);
    return both;
  }

  public static boolean startsWith(byte[] bytes, byte[] prefix) {
    return bytes.length >= prefix.length
        && Arrays.equals(bytes, 0, prefix.length, prefix, 0, prefix.length);
  }

  /** Searches in linear time (Knuth-Morris-Pratt), since both arrays may be megabytes long. */
  static boolean contains(byte[] bytes, byte[] part) {
    if (part.length > bytes.length) {
      return false;
    }
    // fallbacks[n] is how many bytes of the part still match when the byte after n matches differs.
    int[] fallbacks = new int[part.length + 1];
    for (int i = 1; i < part.length; i++) {
      fallbacks[i + 1] = extendMatch(part, fallbacks, fallbacks[i], part[i]);
    }
    int matched = 0;
    for (int i = 0; i < bytes.length && matched < part.length; i++) {
      matched = extendMatch(part, fallbacks, matched, bytes[i]);
    }
    return matched == part.length;
  }

  private static int extendMatch(byte[] part, int[] fallbacks, int matched, byte next) {
    int length = matched;
    while (length > 0 && part[length] != next) {
      length = fallbacks[length];
    }
    return part[length] == next ? length + 1 : 0;
  }

  /** Returns the first key above all keys with this prefix. The prefix must not be all 0xFF. */
  public static byte[] prefixUpperBound(byte[] prefix) {
    int length = prefix.length;
    while (prefix[length - 1] == -1) {
      length--;
    }
    byte[] bound = Arrays.copyOf(prefix, length);
    bound[length - 1]++;
    return bound;
  }

  /** Converts a text encoded by {@link SortableText} back to UTF-8. */
  public static byte[] utf8Of(byte[] text) {
    byte[] utf8 = new byte[text.length];
    for (int i = 0; i < text.length; i++) {
      utf8[i] = (byte) (text[i] - 1);
    }
    return utf8;
  }
}
