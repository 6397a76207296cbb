package dev.stagebatch.server.cli.records;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.server.cli.files.BadFileException;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What one option asks of one field, and whether any file has had that field. */
final class FieldOption {
  enum Role {
    KEY,
    REF,
    NUMBER,
    BOOLEAN
  }

  final Role role;

  /** Null if it is for every file. */
  final @Nullable String type;

  final String field;

  /** The type that a reference leads to. */
  final String target;

  private final String option;
  private boolean isMet;
  private final Set<String> typesWithIt = new HashSet<>();

  /** For each type, a table that lacks the field, with its columns. */
  private final Map<String, String> lacks = new LinkedHashMap<>();

  private FieldOption(
      Role role, @Nullable String type, String field, String target, String option) {
    this.role = role;
    this.type = type;
    this.field = tidy(field);
    this.target = target;
    this.option = option;
  }

  /**
   * Parses an option's value. A colon ends a type only if a file has that type, since a column may
   * hold one too.
   */
  static List<FieldOption> parse(Role role, String text, Collection<String> types) {
    String option = "--" + role.name().toLowerCase(Locale.ROOT) + " " + SafeText.quoted(text);
    int colon = text.indexOf(':');
    String prefix = text.substring(0, Math.max(0, colon)).strip();
    String type =
        types.contains(prefix)
            ? prefix
            : types.stream().filter(prefix::equalsIgnoreCase).findFirst().orElse(null);
    String rest = type == null ? text : text.substring(colon + 1);
    if (role != Role.REF) {
      return Stream.of(role == Role.KEY ? rest.split(",", -1) : new String[] {rest})
          .map(field -> new FieldOption(role, type, field, "", option))
          .toList();
    }
    int equals = rest.lastIndexOf('=');
    if (equals < 0) {
      throw new IllegalArgumentException(
          option + " lacks its target. Write it like --ref order:customer_id=customer.");
    }
    String target = Limits.checkName("type name", rest.substring(equals + 1).strip());
    return List.of(new FieldOption(role, type, rest.substring(0, equals), target, option));
  }

  /** Takes off the spaces and the marks that nobody sees around a name or a number. */
  static String tidy(String text) {
    int from = 0;
    int to = text.length();
    while (from < to && isInvisible(text.charAt(from))) {
      from++;
    }
    while (from < to && isInvisible(text.charAt(to - 1))) {
      to--;
    }
    return text.substring(from, to);
  }

  boolean names(String name) {
    return field.equalsIgnoreCase(tidy(name));
  }

  /**
   * Returns the place of its field among the names, or -1. One that is spelt as it is goes first.
   */
  int placeIn(List<String> names) {
    int place = names.indexOf(field);
    if (place < 0) {
      List<String> alike = names.stream().filter(this::names).toList();
      if (alike.size() > 1) {
        throw new IllegalArgumentException(
            "%s may mean any of %s. Spell it as the file does.".formatted(option, list(alike)));
      }
      place = alike.isEmpty() ? -1 : names.indexOf(alike.get(0));
    }
    isMet |= place >= 0;
    return place;
  }

  void noteUse(String recordType) {
    typesWithIt.add(recordType);
  }

  void noteLack(String recordType, String file, List<String> columns) {
    lacks.putIfAbsent(recordType, " " + file + " has " + list(columns) + ".");
  }

  /**
   * An option for every file need not fit each type, and a record in JSON may lack any field.
   * Anything else is a mistake.
   */
  void checkWasMet(String recordType, Collection<String> types) {
    String lack = lacks.get(recordType);
    if (!isMet) {
      throw new BadFileException(
          "Nothing was imported: no record has a field that %s names.%s Give one field to an option. A TYPE: before it is one of %s."
              .formatted(option, Objects.toString(lack, ""), list(types)));
    } else if (lack != null && typesWithIt.contains(recordType)) {
      throw new BadFileException(
          "Nothing was imported: only some tables of the type %s have the column that %s names.%s Give them the same columns."
              .formatted(recordType, option, lack));
    }
  }

  static String list(Collection<String> names) {
    return names.stream()
        .limit(30)
        .map(SafeText::quoted)
        .collect(Collectors.joining(", ", "", names.size() > 30 ? " and more" : ""));
  }

  @Override
  public String toString() {
    return option;
  }

  private static boolean isInvisible(char c) {
    return Character.isWhitespace(c)
        || Character.isSpaceChar(c)
        || c == 0xFEFF
        || c == 0x200B
        || c == 0x1A;
  }
}
