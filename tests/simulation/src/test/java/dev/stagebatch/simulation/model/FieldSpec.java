package dev.stagebatch.simulation.model;

import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A field as a client declares it. Clients of different ages declare one path in different ways.
 *
 * @param kind {@code String}, {@code Long} or, for an expiry, {@code Instant}
 * @param orElse null for none
 */
public record FieldSpec(String path, Class<?> kind, List<String> formerly, Object orElse) {
  public static final FieldSpec EMAIL = plain("email", String.class);
  public static final FieldSpec GROUP = plain("group", String.class);
  public static final FieldSpec AMOUNT = plain("amount", Long.class);
  public static final FieldSpec TAGS = plain("tags", String.class);
  public static final FieldSpec SIZES = plain("sizes", Long.class);
  public static final FieldSpec LABEL = plain("details.label", String.class);
  public static final FieldSpec SCORE = plain("details.score", Long.class);

  static final FieldSpec ENDS_AT = plain("endsAt", Instant.class);
  static final FieldSpec MOVED_END = plain("details.until", Instant.class).from("endsAt");
  static final FieldSpec GROUP_OR_RED = GROUP.or("red");
  static final FieldSpec MOVED_AMOUNT = AMOUNT.from("details.points");
  static final FieldSpec RENAMED_LABEL = LABEL.from("details.title");
  static final FieldSpec MOVED_LABEL_OR_BLUE = LABEL.from("details.title", "group").or("blue");
  static final FieldSpec RENAMED_SCORE_OR_1 = SCORE.from("details.points").or(1L);

  /** The fields that have former paths or a default, and the same paths without those. */
  public static final List<FieldSpec> OF_A_CHANGED_CLASS =
      List.of(
          GROUP,
          GROUP_OR_RED,
          AMOUNT,
          MOVED_AMOUNT,
          LABEL,
          RENAMED_LABEL,
          MOVED_LABEL_OR_BLUE,
          SCORE,
          RENAMED_SCORE_OR_1,
          RENAMED_SCORE_OR_1.or(4L));

  public boolean isNumber() {
    return kind == Long.class;
  }

  /** Tells whether the class declares it as a list. A member of the details may be one too. */
  public boolean isList() {
    return equals(TAGS) || equals(SIZES);
  }

  public boolean hasFallbacks() {
    return !formerly.isEmpty() || orElse != null;
  }

  public FieldSpec withoutFormerPaths() {
    return from();
  }

  public FieldSpec withoutDefault() {
    return or(null);
  }

  /** Returns the values of this field's kind: none if it is missing, and any number for a list. */
  public List<?> valuesIn(Item item) {
    Object member = memberIn(item);
    return (member instanceof List<?> list ? list.stream() : Stream.of(member))
        .filter(kind::isInstance)
        .toList();
  }

  /** Returns what an order or a unique key goes by, or null if the field is missing or a list. */
  Object singleValueIn(Item item) {
    Object member = memberIn(item);
    return kind.isInstance(member) ? member : null;
  }

  List<String> allPaths() {
    return Stream.concat(Stream.of(path), formerly.stream()).toList();
  }

  /** Returns the paths under which the item has something other than null. */
  List<String> pathsHeldBy(Item item) {
    return allPaths().stream().filter(each -> item.at(each) != null).toList();
  }

  /** Returns the field as the name of an index has it. */
  @Override
  public String toString() {
    return path
        + (formerly.isEmpty()
            ? ""
            : formerly.stream().collect(Collectors.joining("|", " formerly ", "")))
        + (orElse == null ? "" : " orElse " + (isNumber() ? orElse : "\"" + orElse + "\""));
  }

  Object memberIn(Item item) {
    return allPaths().stream().map(item::at).filter(Objects::nonNull).findFirst().orElse(orElse);
  }

  private static FieldSpec plain(String path, Class<?> kind) {
    return new FieldSpec(path, kind, List.of(), null);
  }

  private FieldSpec from(String... paths) {
    return new FieldSpec(path, kind, List.of(paths), orElse);
  }

  private FieldSpec or(Object value) {
    return new FieldSpec(path, kind, formerly, value);
  }
}
