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
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One field named by an import option such as --key. Tracks whether any file contains it. */
final class FieldOption {
  enum Role {
    KEY,
    REF,
    NUMBER,
    BOOLEAN,
    TIME,
    DATE;

    /** Returns whether the option changes how the field is stored. */
    boolean converts() {
      return this != KEY && this != REF;
    }

    @Override
    public String toString() {
      return "--" + name().toLowerCase(Locale.ROOT);
    }
  }

  final Role role;

  /** The resource type that the option applies to, or null if it applies to every file. */
  final @Nullable String type;

  final String field;

  /** What follows the "=": the target type of --ref, or the pattern of a time. It may be empty. */
  final String argument;

  /** With --camel-case, either spelling of a name matches. Otherwise this changes nothing. */
  private final UnaryOperator<String> respell;

  private final String asTyped;
  private boolean wasFound;
  private final Set<String> typesWithIt = new HashSet<>();

  /** For each type, a message that names a file without this field and lists its columns. */
  private final Map<String, String> missingByType = new LinkedHashMap<>();

  private FieldOption(
      Role role,
      @Nullable String type,
      String field,
      String argument,
      String asTyped,
      RecordOptions options) {
    this.role = role;
    this.type = type;
    this.field = options.isFromMongoDb() && trim(field).equals("_id") ? "id" : trim(field);
    this.argument = argument;
    this.asTyped = asTyped;
    this.respell = options.camelCase ? CamelCase::ofPath : UnaryOperator.identity();
  }

  /**
   * Parses an option's value. Text before a colon names a resource type only if some file is
   * imported as that type, since a column name may contain a colon too.
   */
  static List<FieldOption> parse(
      Role role, String text, Collection<String> types, RecordOptions options) {
    String asTyped = role + " " + SafeText.quoted(text);
    int colon = text.indexOf(':');
    String prefix = ImportFile.typeNamed(text.substring(0, Math.max(0, colon)).strip());
    String type =
        types.contains(prefix)
            ? prefix
            : types.stream().filter(prefix::equalsIgnoreCase).findFirst().orElse(null);
    String rest = type == null ? text : text.substring(colon + 1);
    int equals =
        switch (role) {
          case REF -> rest.lastIndexOf('=');
          case TIME, DATE -> rest.indexOf('=');
          case KEY, NUMBER, BOOLEAN -> -1;
        };
    if (role == Role.REF && equals < 0) {
      throw new IllegalArgumentException(
          asTyped + " lacks its target. Write it like --ref order:customer_id=customer.");
    }
    String fields = equals < 0 ? rest : rest.substring(0, equals);
    String given = equals < 0 ? "" : rest.substring(equals + 1).strip();
    String argument =
        role == Role.REF ? Limits.checkName("type name", ImportFile.typeNamed(given)) : given;
    return Stream.of(role == Role.KEY ? fields.split(",", -1) : new String[] {fields})
        .map(field -> new FieldOption(role, type, field, argument, asTyped, options))
        .toList();
  }

  /** Returns an option as a user can paste it into a shell. The pattern may be empty. */
  static String spell(Role role, @Nullable String type, String field, String pattern) {
    return role
        + " "
        + ImportFile.shellWord(
            (type == null ? "" : type + ":") + field + (pattern.isEmpty() ? "" : "=" + pattern));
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
    return respell.apply(field).equalsIgnoreCase(respell.apply(trim(name)));
  }

  /** Returns this field's index in the names, or -1. Ignores case if no name matches exactly. */
  int indexIn(List<String> names) {
    int index = names.indexOf(field);
    index = index < 0 ? names.indexOf(respell.apply(field)) : index;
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
