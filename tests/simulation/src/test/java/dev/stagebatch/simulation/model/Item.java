package dev.stagebatch.simulation.model;

import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The value of every simulated resource.
 *
 * @param refs the keys that it refers to
 * @param padding makes some values large
 */
public record Item(
    String id,
    String email,
    String group,
    Long amount,
    List<String> tags,
    List<String> refs,
    String padding) {
  /** Returns the field's values: none if it is missing, and any number for the tags. */
  public List<?> valuesOf(String field) {
    return switch (field) {
      case "email" -> Stream.ofNullable(email).toList();
      case "group" -> Stream.ofNullable(group).toList();
      case "amount" -> Stream.ofNullable(amount).toList();
      case "tags" -> tags;
      default -> throw new IllegalArgumentException(field);
    };
  }

  /** Returns this with a greater amount, or nothing if the sum does not fit. */
  Optional<Item> plus(long more) {
    if (more == 0) {
      return Optional.of(this); // a missing amount stays missing
    }
    BigInteger sum = BigInteger.valueOf(amount == null ? 0 : amount).add(BigInteger.valueOf(more));
    return sum.bitLength() < Long.SIZE
        ? Optional.of(new Item(id, email, group, sum.longValue(), tags, refs, padding))
        : Optional.empty();
  }

  @Override
  public String toString() {
    return "{%s %s %s %s %s %s +%s}"
        .formatted(id, shorten(email), group, amount, tags, refs, padding.length());
  }

  static String shorten(Object value) {
    String text = String.valueOf(value);
    return text.length() < 30
        ? text
        : "(" + text.length() + ")" + text.substring(text.length() - 4);
  }
}
