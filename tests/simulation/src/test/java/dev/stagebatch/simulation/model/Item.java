package dev.stagebatch.simulation.model;

import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The value of every simulated resource.
 *
 * @param endsAt an ISO 8601 time, a list of times, or null
 * @param refs the keys that it refers to
 * @param padding makes some values large
 * @param details members that classes of different ages have written: each may be absent, null or
 *     of any kind. The whole may be null.
 */
public record Item(
    String id,
    String email,
    String group,
    Long amount,
    List<String> tags,
    List<Long> sizes,
    Object endsAt,
    List<String> refs,
    String padding,
    Map<String, Object> details) {
  private static final String IN_DETAILS = "details.";

  /** A small number in a map is read as an {@code Integer}. */
  public Item {
    if (details != null) {
      details = new TreeMap<>(details);
      details.replaceAll(
          (name, value) -> value instanceof Integer small ? (Object) small.longValue() : value);
    }
  }

  public Item(
      String id,
      String email,
      String group,
      Long amount,
      List<String> tags,
      List<String> refs,
      String padding) {
    this(id, email, group, amount, tags, List.of(), null, refs, padding, null);
  }

  /** Returns the member at the path, or null if it is absent or null. */
  Object at(String path) {
    return switch (path) {
      case "email" -> email;
      case "group" -> group;
      case "amount" -> amount;
      case "tags" -> tags;
      case "sizes" -> sizes;
      case "endsAt" -> endsAt;
      default -> details == null ? null : details.get(nameInDetails(path));
    };
  }

  /** Returns this with a greater number, or nothing if the increment fails. */
  Optional<Item> plus(FieldSpec field, long more) {
    List<String> held = field.pathsHeldBy(this);
    // A null is replaced where it stands, so that the value gets no second member.
    String path =
        Stream.concat(held.stream(), field.allPaths().stream().filter(this::hasMember))
            .findFirst()
            .orElse(field.path());
    Object old = held.isEmpty() ? Objects.requireNonNullElse(field.orElse(), 0L) : at(path);
    if (held.size() > 1
        || !(old instanceof Long number)
        || (path.startsWith(IN_DETAILS) && details == null)) {
      return Optional.empty();
    } else if (more == 0) {
      return Optional.of(this); // a missing number stays missing
    }
    BigInteger sum = BigInteger.valueOf(number).add(BigInteger.valueOf(more));
    return sum.bitLength() < Long.SIZE
        ? Optional.of(with(path, sum.longValue()))
        : Optional.empty();
  }

  /** Returns this with the value in the field, and no member under the field's former paths. */
  Item assigned(FieldSpec field, Object value) {
    Item changed = with(field.path(), value);
    if (changed.details != null) {
      field.formerly().forEach(path -> changed.details.remove(nameInDetails(path)));
    }
    return changed;
  }

  private boolean hasMember(String path) {
    return !path.startsWith(IN_DETAILS)
        || (details != null && details.containsKey(nameInDetails(path)));
  }

  private Item with(String path, Object value) {
    Map<String, Object> changed = details;
    if (path.startsWith(IN_DETAILS)) {
      changed = new TreeMap<>(details == null ? Map.of() : details);
      changed.put(nameInDetails(path), value);
    }
    return new Item(
        id,
        path.equals("email") ? (String) value : email,
        path.equals("group") ? (String) value : group,
        path.equals("amount") ? (Long) value : amount,
        tags,
        sizes,
        endsAt,
        refs,
        padding,
        changed);
  }

  private static String nameInDetails(String path) {
    return path.substring(IN_DETAILS.length());
  }

  @Override
  public String toString() {
    return "{%s %s %s %s %s %s %s %s +%s %s}"
        .formatted(
            id,
            shorten(email),
            group,
            amount,
            tags,
            sizes,
            endsAt,
            refs,
            padding.length(),
            details);
  }

  static String shorten(Object value) {
    String text = String.valueOf(value);
    return text.length() < 30
        ? text
        : "(" + text.length() + ")" + text.substring(text.length() - 4);
  }
}
