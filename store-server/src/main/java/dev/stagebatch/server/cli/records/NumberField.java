package dev.stagebatch.server.cli.records;

import dev.stagebatch.internal.common.SafeText;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Converts one field's cells to numbers. They may all have the same currency sign, or none. */
final class NumberField {
  private static final Pattern CURRENCY_SIGN =
      Pattern.compile("(?<=^[-+(\\u2212]?)(\\p{Sc})\\h*|\\h*(\\p{Sc})(?=[-)]?$)");

  private final CellParser.DecimalMark mark;
  private final Consumer<String> onCurrency;

  /** The first cell's sign: empty if it had none, and null before that cell. */
  private @Nullable String currency;

  NumberField(CellParser.DecimalMark mark, Consumer<String> onCurrency) {
    this.mark = mark;
    this.onCurrency = onCurrency;
  }

  static String withoutCurrency(String cell) {
    return hasNoSign(cell) ? cell : CURRENCY_SIGN.matcher(cell).replaceFirst("");
  }

  String toJson(String cell) {
    String number = CellParser.number(withoutCurrency(cell), mark);
    String sign = hasNoSign(cell) ? "" : cell.replaceAll("\\P{Sc}", "");
    if (currency == null) {
      currency = sign;
      if (!sign.isEmpty()) {
        onCurrency.accept(sign);
      }
    } else if (!currency.equals(sign)) {
      throw new IllegalArgumentException(
          "%s has %s, but the numbers before it have %s. Give them all one currency sign or none, or put the currency into a column of its own."
              .formatted(SafeText.quoted(cell), describe(sign), describe(currency)));
    }
    return number;
  }

  private static boolean hasNoSign(String cell) {
    for (int i = 0; i < cell.length(); i++) {
      if (Character.getType(cell.charAt(i)) == Character.CURRENCY_SYMBOL) {
        return false;
      }
    }
    return true;
  }

  private static String describe(String sign) {
    return sign.isEmpty() ? "no currency sign" : "the sign " + sign;
  }
}
