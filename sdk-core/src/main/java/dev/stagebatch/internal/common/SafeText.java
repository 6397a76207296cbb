package dev.stagebatch.internal.common;

import java.util.Collection;
import java.util.HexFormat;
import java.util.Locale;
import java.util.stream.Collectors;

/** Puts users' text into messages so that it cannot forge a log line or steer a terminal. */
public final class SafeText {
  private static final int QUOTED_CHARS = 80;
  private static final int LISTED = 10;

  private SafeText() {}

  /** Escapes control characters, line separators, overrides of direction and lone surrogates. */
  public static String printable(String text) {
    StringBuilder out = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (Character.isISOControl(c)
          || (c >= 0x2028 && c <= 0x202E)
          || (c >= 0x2066 && c <= 0x2069)
          || isLoneSurrogate(text, i)) {
        out.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        out.append(c);
      }
    }
    return out.toString();
  }

  /** Returns the start of the text, printable and in quotes. */
  public static String quoted(String text) {
    return '"'
        + printable(text.length() > QUOTED_CHARS ? text.substring(0, QUOTED_CHARS) + "..." : text)
        + '"';
  }

  /** Returns "1 line" or "2,000 lines". */
  public static String count(long count, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
  }

  /** Lists the first few items, and counts the rest. */
  public static String some(Collection<?> items) {
    String first =
        items.stream().limit(LISTED).map(String::valueOf).collect(Collectors.joining(", "));
    return items.size() > LISTED ? first + " and " + (items.size() - LISTED) + " more" : first;
  }

  /** Each half of a surrogate pair counts for half of the pair's four bytes. */
  public static int utf8Bytes(char c) {
    return c < 0x80 ? 1 : c < 0x800 || Character.isSurrogate(c) ? 2 : 3;
  }

  public static boolean isLoneSurrogate(String text, int index) {
    char c = text.charAt(index);
    if (!Character.isSurrogate(c)) {
      return false;
    }
    return Character.isHighSurrogate(c)
        ? index + 1 == text.length() || !Character.isLowSurrogate(text.charAt(index + 1))
        : index == 0 || !Character.isHighSurrogate(text.charAt(index - 1));
  }
}
