package dev.stagebatch.internal.field;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Adds an exact amount to one number in a resource's JSON. The server applies increments, and so
 * does the client when a transaction block reads its own writes.
 *
 * @param field the number's field. Its former paths include the Java class's aliases, and its
 *     default is the starting value if the number is absent
 * @param createAs the name for a newly created member, or null for the field's own name. It is left
 *     out of the batch's digest, so the digest is the same whether a class writes the new name or a
 *     former one
 * @param amount a JSON number
 * @param numericType the numeric type that the sum must fit
 * @param withoutDecimals whether the Java class rejects any decimal places, even {@code 6.0}
 */
public record Increment(
    FieldDefinition field,
    @Nullable String createAs,
    String amount,
    NumericType numericType,
    boolean withoutDecimals) {
  private static final Set<Class<?>> INEXACT =
      Set.of(Float.class, Double.class, OptionalDouble.class);

  /** The increment cannot be applied. The message is a sentence fragment with no stored data. */
  public static final class NotApplicableException extends Exception {
    private static final long serialVersionUID = 1;

    public NotApplicableException(String why) {
      super(why, null, false, false);
    }
  }

  /**
   * The range of the JSON text that holds the number, or the place to insert the number.
   *
   * @param before the text to write before the number: the member's name, if the member is absent
   * @param number the existing number, or null if the member is absent or null
   */
  private record Slot(int start, int end, String before, @Nullable String number) {}

  public Increment {
    if (FieldKind.NUMBER.encode(amount) == null) {
      throw new IllegalArgumentException("An increment's amount must be a number, with no quotes.");
    } else if (createAs != null
        && field.formerly().stream().map(Increment::lastName).noneMatch(createAs::equals)) {
      throw new IllegalArgumentException("\"createAs\" must be the last name of a former path.");
    }
  }

  /** Creates an increment whose sum must fit both {@code fieldClass} and {@code propertyClass}. */
  public static Increment of(
      FieldDefinition field,
      String writtenPath,
      Number amount,
      Class<?> fieldClass,
      Class<?> propertyClass) {
    for (Class<?> each : List.of(amount.getClass(), fieldClass, propertyClass)) {
      if (INEXACT.contains(each)) {
        throw new IllegalArgumentException(
            "An increment of %s adds exactly, which a %s cannot. Use Long or BigDecimal, for the field and in the class."
                .formatted(field, each.getSimpleName()));
      }
    }
    NumericType property = NumericType.of(propertyClass);
    return new Increment(
        field,
        lastName(writtenPath).equals(lastName(field.path())) ? null : lastName(writtenPath),
        CompactJson.of(amount.toString()).text(),
        Collections.min(List.of(NumericType.of(fieldClass), property)),
        property != NumericType.DECIMAL);
  }

  /** Returns the compact JSON with the number replaced by the sum, and nothing else changed. */
  public String applyTo(String json) throws NotApplicableException {
    Slot slot = slotIn(json);
    BigDecimal added = parse(amount);
    BigDecimal old =
        parse(requireNonNullElse(slot.number, requireNonNullElse(field.orElse(), "0")));
    BigDecimal sum = added.signum() == 0 ? old : old.add(added);
    if (ExactNumbers.isTooLongForASum(sum)) {
      throw tooLong();
    } else if (!numericType.holds(sum)) {
      throw new NotApplicableException("the sum does not fit its class (" + numericType + ")");
    } else if (withoutDecimals && sum.scale() > 0) {
      throw new NotApplicableException("the sum has decimal places, which its class cannot read");
    }
    return added.signum() == 0
        ? json
        : json.substring(0, slot.start)
            + slot.before
            + sum.toPlainString()
            + json.substring(slot.end);
  }

  public int size() {
    int size = JsonOut.size(field.path()) + amount.length() + 70;
    for (String former : field.formerly()) {
      size += 2 * JsonOut.size(former) + 30; // doubled because createAs may repeat the name
    }
    return size + (field.orElse() == null ? 0 : field.orElse().length() + 20);
  }

  public void writeMembers(JsonOut out) {
    field
        .writeFallbacks(out.string("field", field.path()))
        .string("createAs", createAs)
        .raw("by", amount)
        .string("fits", numericType == NumericType.DECIMAL ? null : numericType.toString())
        .flag("withoutDecimals", withoutDecimals);
  }

  public void addTo(BytesOut hashed) {
    field.addTo(hashed).string(amount).string(numericType.toString()).int8(withoutDecimals ? 1 : 0);
  }

  /** Finds where the sum goes: at an existing number, else at a null, else in a new member. */
  private Slot slotIn(String json) throws NotApplicableException {
    String newName = requireNonNullElse(createAs, lastName(field.path()));
    Slot best = null;
    for (String path : field.allPaths()) {
      // Skips a former path that is the current path's parent, such as price for price.net.
      boolean isParent = best != null && field.path().startsWith(path + ".");
      Slot slot = isParent ? null : slotAt(path, json);
      if (slot != null && slot.number != null) {
        if (best != null && best.number != null) {
          throw new NotApplicableException(
              "the value has it under two names. Write it with just one");
        }
        best = slot;
      } else if (slot != null && slot.before.isEmpty()) {
        best = best == null || !best.before.isEmpty() ? slot : best;
      } else if (best == null && lastName(path).equals(newName)) {
        best = slot;
      }
    }
    if (best == null) {
      throw new NotApplicableException("its parent is absent, or is no object");
    }
    return best;
  }

  private static String lastName(String path) {
    return path.substring(path.lastIndexOf('.') + 1);
  }

  /** Returns the slot at the path, or null if the path's parent is absent or not an object. */
  private static @Nullable Slot slotAt(String path, String json) throws NotApplicableException {
    try (JsonParser parser = JsonIn.FACTORY.createParser(json)) {
      parser.nextToken();
      String[] names = path.split("\\.", -1);
      for (int i = 0; i < names.length; i++) {
        if (parser.hasToken(JsonToken.START_ARRAY)) {
          throw new NotApplicableException("an array stands in the place of its parent");
        } else if (!parser.hasToken(JsonToken.START_OBJECT)
            || (!advanceTo(parser, names[i]) && i < names.length - 1)) {
          return null;
        }
      }
      int at = (int) parser.currentTokenLocation().getCharOffset();
      if (parser.hasToken(JsonToken.END_OBJECT)) {
        String name = JsonOut.quoted(names[names.length - 1]);
        return new Slot(at, at, (json.charAt(at - 1) == '{' ? "" : ",") + name + ":", null);
      } else if (!parser.hasToken(JsonToken.VALUE_NULL) && !parser.currentToken().isNumeric()) {
        throw new NotApplicableException("it holds something other than one number");
      }
      String text = parser.getText();
      return new Slot(at, at + text.length(), "", text.equals("null") ? null : text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Advances to the named member's value, or returns false at the end of the object. */
  private static boolean advanceTo(JsonParser parser, String name) throws IOException {
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      boolean found = parser.currentName().equals(name);
      parser.nextToken();
      if (found) {
        return true;
      }
      parser.skipChildren();
    }
    return false;
  }

  private static BigDecimal parse(String number) throws NotApplicableException {
    return Optional.ofNullable(ExactNumbers.parse(number)).orElseThrow(Increment::tooLong);
  }

  private static NotApplicableException tooLong() {
    return new NotApplicableException("the sum has more than 1,000 digits");
  }
}
