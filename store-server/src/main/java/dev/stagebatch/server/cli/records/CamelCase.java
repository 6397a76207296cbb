package dev.stagebatch.server.cli.records;

import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Respells a column's or member's name as a Java property. */
final class CamelCase {
  private static final Pattern SEPARATORS = Pattern.compile("[-_\\h]+");
  private static final Pattern STARTS_WITH_A_LETTER = Pattern.compile("_*\\p{L}");

  /** The capitals that begin a name, except one that begins the next word, as P in URLPath. */
  private static final Pattern LEADING_CAPITALS =
      Pattern.compile("^\\p{Lu}(\\p{Lu}(?!\\p{Ll})|\\p{Lu}(?=s$))*+");

  private CamelCase() {}

  /**
   * Turns {@code customer_id}, {@code Customer ID} and {@code CustomerId} into {@code customerId}.
   * A name that starts with no letter, such as a date in a map, stays as it is.
   */
  static String of(String name) {
    if (!STARTS_WITH_A_LETTER.matcher(name).lookingAt()) {
      return name;
    }
    StringBuilder result = new StringBuilder();
    for (String word : SEPARATORS.splitAsStream(name).filter(each -> !each.isEmpty()).toList()) {
      String plain =
          word.equals(word.toUpperCase(Locale.ROOT)) ? word.toLowerCase(Locale.ROOT) : word;
      if (result.isEmpty()) {
        result.append(
            LEADING_CAPITALS
                .matcher(plain)
                .replaceFirst(capitals -> capitals.group().toLowerCase(Locale.ROOT)));
      } else {
        int first = plain.codePointAt(0);
        result
            .appendCodePoint(Character.toUpperCase(first))
            .append(plain.substring(Character.charCount(first)));
      }
    }
    return result.toString();
  }

  /** Respells each name in a dotted path. */
  static String ofPath(String path) {
    return Stream.of(path.split("\\.", -1)).map(CamelCase::of).collect(Collectors.joining("."));
  }
}
