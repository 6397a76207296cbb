package dev.stagebatch.server.cli.records;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import java.io.File;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** One input file of an import, with its path as given on the command line. */
public record ImportFile(String path) {
  private static final Pattern JSON_START =
      Pattern.compile("[\\s\\uFEFF\\x1A]*+(\\{|\\[\\s*+([\\[\\]{]|$)|$)");
  private static final Pattern MEMBER = Pattern.compile("[{,]\\s*\"([^\"\\\\]{1,80})\"\\s*:");

  public boolean isStandardInput() {
    return path.equals("-");
  }

  /** Returns the resource type implied by the file name: the part before the first dot. */
  String type() {
    try {
      return Limits.checkName("type name", new File(path).getName().split("\\.", -1)[0]);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "The records of %s need a type: give one with --type. %s"
              .formatted(this, isStandardInput() ? "" : e.getMessage())
              .strip(),
          e);
    }
  }

  /** Returns whether the file is JSON, judging by its name or its first characters. */
  boolean isJson(String head) {
    return path.matches("(?is).*\\.(nd)?jsonl?(\\.gz)?") || JSON_START.matcher(head).lookingAt();
  }

  /** Suggests an import command with --key, if the file seems to hold records, not operations. */
  Optional<String> advice(String head) {
    List<String> names =
        isJson(head)
            ? MEMBER.matcher(head).results().limit(20).map(member -> member.group(1)).toList()
            : CsvHeader.widest(CsvHeader.candidates(head)).map(CsvHeader::cells).orElse(List.of());
    if (names.isEmpty()
        || (isJson(head)
            && names.contains("type")
            && (names.contains("value") || names.contains("op")))) {
      return Optional.empty();
    }
    String key =
        FieldOption.trim(
            names.stream()
                .filter(name -> FieldOption.trim(name).equalsIgnoreCase("id"))
                .findFirst()
                .orElse(names.get(0)));
    return Optional.of(
        "If it holds plain records, name the field with their id:\n  stagebatch import %s --key %s%s"
            .formatted(quoted(path), quoted(key), hasType() ? "" : " --type NAME"));
  }

  @Override
  public String toString() {
    return isStandardInput() ? "standard input" : SafeText.printable(path);
  }

  private boolean hasType() {
    try {
      return !type().isEmpty();
    } catch (IllegalArgumentException e) {
      return false;
    }
  }

  private static String quoted(String word) {
    return word.matches("[\\w./-]+")
        ? word
        : "'" + SafeText.printable(word).replace("'", "'\\''") + "'";
  }
}
