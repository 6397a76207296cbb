package dev.stagebatch.internal.field;

import java.util.Arrays;
import java.util.Comparator;

/**
 * Bytes that sort, unsigned, as what they stand for. An encoded value holds neither 0 nor 255. So
 * values that are each followed by a 0 sort as a tuple does, and inverted, in the opposite order.
 */
public final class SortableBytes {
  public static final Comparator<byte[]> ORDER = Arrays::compareUnsigned;

  private SortableBytes() {}

  /** Returns what stands for a missing value, above all others. */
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

  /** Returns the least bytes above all that start with the prefix, which is not all 255. */
  public static byte[] pastPrefix(byte[] prefix) {
    int length = prefix.length;
    while (prefix[length - 1] == -1) {
      length--;
    }
    byte[] past = Arrays.copyOf(prefix, length);
    past[length - 1]++;
    return past;
  }

  /** Returns the UTF-8 of an encoded text. */
  public static byte[] utf8Of(byte[] text) {
    byte[] utf8 = new byte[text.length];
    for (int i = 0; i < text.length; i++) {
      utf8[i] = (byte) (text[i] - 1);
    }
    return utf8;
  }
}
