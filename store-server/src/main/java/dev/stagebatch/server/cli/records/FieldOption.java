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

/** One field named by an import option such as --key. Tracks whether any file contains it. */
final class FieldOption {
  enum Role {
    KEY,
    REF,
    NUMBER,
    BOOLEAN
  }

  final Role role;

  /** The resource type that the option applies to, or null if it applies to every file. */
  final @Nullable String type;

  final String field;

  /** For --ref, the resource type that the field refers to. */
  final String target;

  private final String asTyped;
  private boolean wasFound;
  private final Set<String> typesWithIt = new HashSet<>();

  /** For each type, a message that names a file without this field and lists its columns. */
  private final Map<String, String> missingByType = new LinkedHashMap<>();

  private FieldOption(
      Role role, @Nullable String type, String field, String target, String asTyped) {
    this.role = role;
    this.type = type;
    this.field = trim(field);
    this.target = target;
    this.asTyped = asTyped;
  }

  /**
   * Parses an option's value. Text before a colon names a resource type only if some file is
   * imported as that type, since a column name may contain a colon too.
   */
  static List<FieldOption> parse(Role role, String text, Collection<String> types) {
    String asTyped = "--" + role.name().toLowerCase(Locale.ROOT) + " " + SafeText.quoted(text);
    int colon = text.indexOf(':');
    String prefix = text.substring(0, Math.max(0, colon)).strip();
    String type =
        types.contains(prefix)
            ? prefix
            : types.stream().filter(prefix::equalsIgnoreCase).findFirst().orElse(null);
    String rest = type == null ? text : text.substring(colon + 1);
    if (role != Role.REF) {
      return Stream.of(role == Role.KEY ? rest.split(",", -1) : new String[] {rest})
          .map(field -> new FieldOption(role, type, field, "", asTyped))
          .toList();
    }
    int equals = rest.lastIndexOf('=');
    if (equals < 0) {
      throw new IllegalArgumentException(
          asTyped + " lacks its target. Write it like --ref order:customer_id=customer.");
    }
    String target = Limits.checkName("type name", rest.substring(equals + 1).strip());
    return List.of(new FieldOption(role, type, rest.substring(0, equals), target, asTyped));
  }

  /** Strips whitespace and invisible characters, such as byte-order marks, from both ends. */
  static String trim(String text) {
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

  boolean matches(String name) {
    return field.equalsIgnoreCase(trim(name));
  }

  /** Returns this field's index in the names, or -1. Ignores case if no name matches exactly. */
  int indexIn(List<String> names) {
    int index = names.indexOf(field);
    if (index < 0) {
      List<String> alike = names.stream().filter(this::matches).toList();
      if (alike.size() > 1) {
        throw new IllegalArgumentException(
            "%s may mean any of %s. Spell it as the file does.".formatted(asTyped, list(alike)));
      }
      index = alike.isEmpty() ? -1 : names.indexOf(alike.get(0));
    }
    wasFound |= index >= 0;
    return index;
  }

  void noteUse(String recordType) {
    typesWithIt.add(recordType);
  }

  void noteMissing(String recordType, String file, List<String> columns) {
    missingByType.putIfAbsent(recordType, " " + file + " has " + list(columns) + ".");
  }

  /**
   * Throws if no record had this field, or if only some CSV files of one type had the column. A
   * field may be absent from all files of a type, or from individual JSON records.
   */
  void checkWasFound(String recordType, Collection<String> types) {
    String missing = missingByType.get(recordType);
    if (!wasFound) {
      throw new BadFileException(
          "Nothing was imported: no record has a field that %s names.%s Give one field to an option. A TYPE: before it is one of %s."
              .formatted(asTyped, Objects.toString(missing, ""), list(types)));
    } else if (missing != null && typesWithIt.contains(recordType)) {
      throw new BadFileException(
          "Nothing was imported: only some tables of the type %s have the column that %s names.%s Give them the same columns."
              .formatted(recordType, asTyped, missing));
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
    return asTyped;
  }

  private static boolean isInvisible(char c) {
    return Character.isWhitespace(c)
        || Character.isSpaceChar(c)
        || c == 0xFEFF
        || c == 0x200B
        || c == 0x1A;
  }
}
