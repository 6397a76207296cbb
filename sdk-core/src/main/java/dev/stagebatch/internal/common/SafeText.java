package dev.stagebatch.internal.common;

import java.util.Collection;
import java.util.HexFormat;
import java.util.Locale;
import java.util.stream.Collectors;

/** Formats user input for messages, so that it cannot forge a log line or control a terminal. */
public final class SafeText {
  private static final int QUOTED_CHARS = 80;
  private static final int MAX_LISTED = 10;

  private SafeText() {}

  /** Escapes control characters, line separators, bidirectional controls and lone surrogates. */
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

  /** Returns the text escaped and in quotes, truncated if it is long. */
  public static String quoted(String text) {
    return '"'
        + printable(text.length() > QUOTED_CHARS ? text.substring(0, QUOTED_CHARS) + "..." : text)
        + '"';
  }

  /** Formats a count with its noun, such as "1 line" or "2,000 lines". */
  public static String count(long count, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
  }

  /** Joins the first ten items with commas, and appends how many more there are. */
  public static String abbreviatedList(Collection<?> items) {
    String first =
        items.stream().limit(MAX_LISTED).map(String::valueOf).collect(Collectors.joining(", "));
    return items.size() > MAX_LISTED
        ? first + " and " + (items.size() - MAX_LISTED) + " more"
        : first;
  }

  /** Returns the char's length in UTF-8. Each half of a surrogate pair counts as two bytes. */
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
