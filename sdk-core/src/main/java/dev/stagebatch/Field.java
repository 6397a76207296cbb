package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.binding.FieldBinder;
import dev.stagebatch.internal.binding.FieldUse;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.ComparisonOperator;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.field.FieldPath;
import java.lang.invoke.MethodType;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A field of stored values, to select, order and index by. It is immutable and belongs to no type.
 * Keep it in a constant.
 *
 * <p>A field that is absent, null or of another kind is <em>missing</em>, and only {@link
 * #isMissing} matches it. Where the path meets an array, a comparison holds if it does for any
 * element.
 *
 * <p>When a class changes, {@link #formerly} and {@link #orElse} let the store see older values as
 * the class reads them, with no rewrite:
 *
 * <pre>{@code
 * static final Field<String> EMAIL = Field.of("email", String.class).formerly("mail");
 * static final Field<String> PLAN = Field.of("plan", String.class).orElse("free");
 * }</pre>
 *
 * @param <V> the class of the constants that it is compared with
 */
public final class Field<V> {
  private static final Map<FieldKind, Set<Class<?>>> CLASSES =
      Map.of(
          FieldKind.TEXT,
          Set.of(String.class, UUID.class),
          FieldKind.NUMBER,
          Set.of(
              Byte.class,
              Short.class,
              Integer.class,
              Long.class,
              BigInteger.class,
              BigDecimal.class,
              Float.class,
              Double.class,
              Number.class),
          FieldKind.TIME,
          Set.of(
              Instant.class,
              OffsetDateTime.class,
              ZonedDateTime.class,
              LocalDate.class,
              LocalDateTime.class),
          FieldKind.BOOLEAN,
          Set.of(Boolean.class));

  private final FieldPath path;
  private final Class<?> boxed;

  /** It is no part of the path, since only a type's codec can spell it. */
  private final @Nullable Object orElse;

  private Field(FieldPath path, Class<?> boxed, @Nullable Object orElse) {
    this.path = path;
    this.boxed = boxed;
    this.orElse = orElse;
  }

  /**
   * Returns the field at a path. Its class says how it compares: a {@code String}, an enum or a
   * {@code UUID} as text, by code point; a number by its exact value; an {@code Instant}, {@code
   * OffsetDateTime}, {@code ZonedDateTime}, {@code LocalDate} or {@code LocalDateTime} as an
   * instant, the last two as if in UTC; a boolean with false first.
   *
   * @param path the names as they are in the JSON; a dot descends, as in {@code address.city}
   * @param valueClass for an array, the class of its elements
   * @throws IllegalArgumentException for any other class, or an empty name
   */
  public static <V> Field<V> of(String path, Class<V> valueClass) {
    if (requireNonNull(path, "path").isEmpty()) {
      throw new IllegalArgumentException(
          "A field's path must not be empty. For the id, use Field.id().");
    }
    Class<?> boxed =
        MethodType.methodType(requireNonNull(valueClass, "valueClass")).wrap().returnType();
    return new Field<>(new FieldPath(path, kindOf(path, boxed)), boxed, null);
  }

  /** Returns the resource's id, whether or not its value holds it. */
  public static Field<String> id() {
    return new Field<>(FieldPath.ID, String.class, null);
  }

  /**
   * Returns this field, compared after Unicode 13's full case folding and NFC, in every locale. An
   * index serves it only if it was declared on such a field too.
   *
   * @throws IllegalArgumentException if the field is not text
   */
  public Field<V> ignoringCase() {
    if (!path.kind().isText()) {
      throw new IllegalArgumentException(
          "ignoringCase is for text, but %s is of the kind %s.".formatted(path, path.kind()));
    }
    return new Field<>(
        new FieldPath(path.path(), FieldKind.CASELESS, path.formerly(), null), boxed, orElse);
  }

  /**
   * Returns this field with the paths that older values have it under, after any that it has
   * already. Where its own path is absent or null, the first of these that is not gives its value.
   * An index serves the field only if it was declared with the same paths.
   *
   * @throws IllegalArgumentException for the id, for a path that is empty or that the field has
   *     already, or for more than 32
   */
  public Field<V> formerly(String... paths) {
    List<String> all = Stream.concat(path.formerly().stream(), List.of(paths).stream()).toList();
    return new Field<>(new FieldPath(path.path(), path.kind(), all, null), boxed, orElse);
  }

  /**
   * Returns this field with the value that it counts as where its path and its former paths are all
   * absent or null. An increment starts from it. It changes nothing that is stored or read, so give
   * your class the same default. An index serves the field only if it was declared with the same
   * default.
   *
   * @throws IllegalArgumentException for the id, or a number that is not finite
   */
  public Field<V> orElse(V value) {
    if (path.isId()) {
      throw new IllegalArgumentException("Every resource has an id, so it takes no default.");
    }
    return new Field<>(path, boxed, checkConstant(path.name(), requireNonNull(value, "value")));
  }

  /** Holds if the field equals the value. */
  public Condition is(V value) {
    return compare(ComparisonOperator.IS, value);
  }

  /**
   * Holds if the field equals one of the values, and so never if there are none.
   *
   * @throws IllegalArgumentException if there are more than 1,000
   */
  public Condition in(Collection<? extends V> values) {
    return test(ComparisonOperator.IN, requireNonNull(values, "values"));
  }

  /** Holds if the field is below the value. */
  public Condition lessThan(V value) {
    return compare(ComparisonOperator.LESS_THAN, value);
  }

  /** Holds if the field is below the value, or equals it. */
  public Condition atMost(V value) {
    return compare(ComparisonOperator.AT_MOST, value);
  }

  /** Holds if the field is above the value. */
  public Condition greaterThan(V value) {
    return compare(ComparisonOperator.GREATER_THAN, value);
  }

  /** Holds if the field is above the value, or equals it. */
  public Condition atLeast(V value) {
    return compare(ComparisonOperator.AT_LEAST, value);
  }

  /**
   * Holds if the field's text starts with the prefix.
   *
   * @throws IllegalArgumentException if the field is not text
   */
  public Condition startsWith(String prefix) {
    return compare(ComparisonOperator.STARTS_WITH, prefix);
  }

  /**
   * Holds if the field is absent, null, of another kind, or an array with no element of its kind.
   */
  public Condition isMissing() {
    return test(ComparisonOperator.IS_MISSING, List.of());
  }

  /** Orders from the least value up. Missing values and arrays come last. */
  public Ordering ascending() {
    return new Ordering(this, false);
  }

  /** Orders from the greatest value down. Missing values and arrays come first. */
  public Ordering descending() {
    return new Ordering(this, true);
  }

  @Override
  public String toString() {
    return path.toString();
  }

  FieldBinder.Bound boundTo(ResourceType<?> type, FieldUse use) {
    return type.binder().bind(path, boxed, orElse, use);
  }

  Class<?> valueClass() {
    return boxed;
  }

  /** Refuses a constant that no field can equal. */
  static Object checkConstant(String field, @Nullable Object constant) {
    requireNonNull(
        constant,
        () ->
            "A query cannot compare the field "
                + SafeText.quoted(field)
                + " with null. Use Field's isMissing() for the values that lack it.");
    if (constant instanceof Number && JacksonCodec.standardForm(constant).startsWith("\"")) {
      throw new IllegalArgumentException(
          "A query compares finite numbers only, not " + constant + ".");
    }
    return constant;
  }

  private Condition compare(ComparisonOperator operator, Object value) {
    return test(operator, Collections.singleton(value));
  }

  private Condition test(ComparisonOperator operator, Collection<?> values) {
    FieldComparison.check(path, operator, values.size());
    List<Object> constants = values.stream().map(each -> checkConstant(path.name(), each)).toList();
    return new Condition(
        1,
        type -> {
          FieldBinder.Bound bound = boundTo(type, FieldUse.of(operator));
          return new FieldComparison(
              bound.path(), operator, constants.stream().map(bound::encode).toList());
        });
  }

  private static FieldKind kindOf(String path, Class<?> valueClass) {
    return CLASSES.entrySet().stream()
        .filter(kind -> kind.getValue().contains(valueClass.isEnum() ? String.class : valueClass))
        .map(Map.Entry::getKey)
        .findAny()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "The field %s cannot be a %s. A field is a String, an enum, a UUID, a number, a Boolean, an Instant, or a date with or without a time. For a list, name the class of its elements; for an object, descend with a dot. For anything else, name the class of what is in the JSON, and spell constants as they are there."
                        .formatted(SafeText.quoted(path), valueClass.getName())));
  }
}
