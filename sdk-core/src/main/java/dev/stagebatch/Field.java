package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.binding.FieldBinder;
import dev.stagebatch.internal.binding.FieldUse;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.ComparisonOperator;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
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
 * A field in the stored JSON, by which you can filter, sort and index resources.
 *
 * <pre>{@code
 * static final Field<Long> CENTS = Field.of("cents", Long.class);
 * static final Query<Order> LARGE_ORDERS = Query.of(ORDER).where(CENTS.atLeast(2000L));
 * }</pre>
 *
 * <p>A field is immutable and is not tied to one {@link ResourceType}. Keep it in a constant.
 *
 * <p>A field is <em>missing</em> from a value if it is absent, null or of the wrong kind, such as
 * text instead of a number. The only comparison that matches a missing field is {@link #isMissing}.
 * If the path leads to or through an array, a comparison matches when any element matches.
 *
 * <p>After you rename or add a field in your class, {@link #formerly} and {@link #orElse} let
 * queries match older values without rewriting them:
 *
 * <pre>{@code
 * static final Field<String> EMAIL = Field.of("email", String.class).formerly("mail");
 * static final Field<String> PLAN = Field.of("plan", String.class).orElse("free");
 * }</pre>
 *
 * @param <V> the class of the values that you compare the field with
 */
public final class Field<V> {
  private static final Map<FieldKind, Set<Class<?>>> CLASSES_BY_KIND =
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

  private final FieldDefinition path;
  private final Class<?> boxedClass;

  /** The default value. {@code path} could hold it only as JSON, which needs the type's codec. */
  private final @Nullable Object orElse;

  private Field(FieldDefinition path, Class<?> boxedClass, @Nullable Object orElse) {
    this.path = path;
    this.boxedClass = boxedClass;
    this.orElse = orElse;
  }

  /**
   * Returns the field at the given path. {@code valueClass} decides how values are compared:
   *
   * <ul>
   *   <li>{@code String}, enums and {@code UUID} compare as text, by Unicode code point.
   *   <li>Numbers compare by exact value, and booleans with false before true.
   *   <li>{@code Instant}, {@code OffsetDateTime} and {@code ZonedDateTime} compare as instants.
   *       {@code LocalDate} and {@code LocalDateTime} compare as instants in UTC.
   * </ul>
   *
   * @param path the field's name in the JSON, with dots for nested objects: {@code address.city}
   * @param valueClass the class of the field or, for an array, of its elements
   * @throws IllegalArgumentException if the class is not listed above, or a name is empty
   */
  public static <V> Field<V> of(String path, Class<V> valueClass) {
    if (requireNonNull(path, "path").isEmpty()) {
      throw new IllegalArgumentException(
          "A field's path must not be empty. For the id, use Field.id().");
    }
    Class<?> boxedClass =
        MethodType.methodType(requireNonNull(valueClass, "valueClass")).wrap().returnType();
    return new Field<>(new FieldDefinition(path, kindOf(path, boxedClass)), boxedClass, null);
  }

  /** Returns a field for the resource's id. It works even if the JSON does not contain the id. */
  public static Field<String> id() {
    return new Field<>(FieldDefinition.ID, String.class, null);
  }

  /**
   * Returns a copy of this field that ignores case, using Unicode 13 full case folding and NFC in
   * every locale. A query on the copy can use an index only if the indexed field ignores case too.
   *
   * @throws IllegalArgumentException if the field is not text
   */
  public Field<V> ignoringCase() {
    if (!path.kind().isText()) {
      throw new IllegalArgumentException(
          "ignoringCase is for text, but %s is of the kind %s.".formatted(path, path.kind()));
    }
    return new Field<>(
        new FieldDefinition(path.path(), FieldKind.CASELESS, path.formerly(), null),
        boxedClass,
        orElse);
  }

  /**
   * Returns a copy of this field with additional former paths, under which older values store it.
   * If the current path is absent or null, the store uses the first former path that has a value. A
   * query on the copy can use an index only if the indexed field has the same former paths.
   *
   * @throws IllegalArgumentException if this field is the id, if a path is empty or repeated, or if
   *     there would be more than 32 former paths
   */
  public Field<V> formerly(String... paths) {
    List<String> all = Stream.concat(path.formerly().stream(), List.of(paths).stream()).toList();
    return new Field<>(
        new FieldDefinition(path.path(), path.kind(), all, null), boxedClass, orElse);
  }

  /**
   * Returns a copy of this field with a default, which applies when the current and former paths
   * are all absent or null. An increment then starts from the default. The default does not change
   * what is stored or decoded, so give your class the same default. A query on the copy can use an
   * index only if the indexed field has the same default.
   *
   * @throws IllegalArgumentException if this field is the id, or the value is infinite or NaN
   */
  public Field<V> orElse(V value) {
    if (path.isId()) {
      throw new IllegalArgumentException("Every resource has an id, so it takes no default.");
    }
    return new Field<>(
        path, boxedClass, checkConstant(path.name(), requireNonNull(value, "value")));
  }

  /** Returns a condition that matches if this field equals the value. */
  public Condition is(V value) {
    return compare(ComparisonOperator.IS, value);
  }

  /**
   * Returns a condition that matches if this field equals any of the values. An empty collection
   * matches nothing.
   *
   * @throws IllegalArgumentException if there are more than 1,000 values
   */
  public Condition in(Collection<? extends V> values) {
    return condition(ComparisonOperator.IN, requireNonNull(values, "values"));
  }

  /** Returns a condition that matches if this field is less than the value. */
  public Condition lessThan(V value) {
    return compare(ComparisonOperator.LESS_THAN, value);
  }

  /** Returns a condition that matches if this field is less than or equal to the value. */
  public Condition atMost(V value) {
    return compare(ComparisonOperator.AT_MOST, value);
  }

  /** Returns a condition that matches if this field is greater than the value. */
  public Condition greaterThan(V value) {
    return compare(ComparisonOperator.GREATER_THAN, value);
  }

  /** Returns a condition that matches if this field is greater than or equal to the value. */
  public Condition atLeast(V value) {
    return compare(ComparisonOperator.AT_LEAST, value);
  }

  /**
   * Returns a condition that matches if this field's text starts with the prefix.
   *
   * @throws IllegalArgumentException if the field is not text
   */
  public Condition startsWith(String prefix) {
    return compare(ComparisonOperator.STARTS_WITH, prefix);
  }

  /**
   * Returns a condition that matches if this field's text contains the given text. No index serves
   * this condition, so the store scans all resources that the query's other conditions select. A
   * query rejects it for a property that is an array: to find an element, use {@link #is}.
   *
   * @throws IllegalArgumentException if the field is not text
   */
  public Condition contains(String text) {
    return compare(ComparisonOperator.CONTAINS, text);
  }

  /**
   * Returns a condition that matches if this field is absent, null or of the wrong kind. An array
   * matches if none of its elements is of the right kind.
   */
  public Condition isMissing() {
    return condition(ComparisonOperator.IS_MISSING, List.of());
  }

  /** Returns an ascending ordering by this field. Missing values and arrays come last. */
  public Ordering ascending() {
    return new Ordering(this, false);
  }

  /** Returns a descending ordering by this field. Missing values and arrays come first. */
  public Ordering descending() {
    return new Ordering(this, true);
  }

  @Override
  public String toString() {
    return path.toString();
  }

  FieldDefinition definition() {
    return path;
  }

  Field<V> with(FieldDefinition other) {
    return new Field<>(other, boxedClass, orElse);
  }

  FieldBinder.Bound boundTo(ResourceType<?> type, FieldUse use) {
    return type.binder().bind(path, boxedClass, orElse, use);
  }

  /** Rejects null, NaN and infinity, because no stored field can equal them. */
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
    return condition(operator, Collections.singleton(value));
  }

  private Condition condition(ComparisonOperator operator, Collection<?> values) {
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
    return CLASSES_BY_KIND.entrySet().stream()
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
