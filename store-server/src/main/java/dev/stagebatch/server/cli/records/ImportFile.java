package dev.stagebatch.server.cli.records;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.server.cli.files.OperationReader;
import java.io.File;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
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
      return Limits.checkName("type name", typeNamed(new File(path).getName().split("\\.", -1)[0]));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "The records of %s need a type: give one with --type. %s"
              .formatted(this, isStandardInput() ? "" : e.getMessage())
              .strip(),
          e);
    }
  }

  /** Turns "Order Details" into "order-details". A name without a space stays as it is. */
  static String typeNamed(String name) {
    return name.contains(" ") ? name.strip().replaceAll(" +", "-").toLowerCase(Locale.ROOT) : name;
  }

  /** Returns the paths of the arrays of objects in the first object. */
  private static List<String> arraysOfRecordsIn(String head) {
    Set<String> arrays = new LinkedHashSet<>();
    try (JsonParser parser = JsonIn.FACTORY.createParser(head.replace("\uFEFF", ""))) {
      String array = "";
      JsonToken token = parser.nextToken() == JsonToken.START_OBJECT ? parser.nextToken() : null;
      for (; token != null && !parser.getParsingContext().inRoot(); token = parser.nextToken()) {
        if (token == JsonToken.START_ARRAY) {
          array = OperationReader.pathOf(parser);
        } else if (token == JsonToken.START_OBJECT
            && parser.getParsingContext().getParent().inArray()) {
          arrays.add(array);
          parser.skipChildren();
        }
      }
    } catch (IOException endOfTheHead) {
      // The head is only the start of the file, so its JSON may end anywhere.
    }
    return List.copyOf(arrays);
  }

  /** Suggests the option that would let a file of JSON records be read. */
  static Optional<String> adviceForRecords(String head, RecordOptions options) {
    if (head.contains("\"$oid\"") && !options.isFromMongoDb()) {
      return Optional.of("If it comes from MongoDB, add --from mongodb");
    }
    List<String> arrays = arraysOfRecordsIn(head);
    if (arrays.isEmpty()
        || arrays.stream().anyMatch(array -> array.equals(options.recordsPath))
        || options.isFromMongoDb()) {
      return Optional.empty();
    }
    return Optional.of(
        "If the records are in %s, add %s"
            .formatted(
                arrays.size() == 1 ? "its array" : "one of its arrays",
                arrays.stream().limit(10).map(ImportFile::recordsOption).collect(joining(" or "))));
  }

  private static String recordsOption(String array) {
    return "--records " + shellWord(array);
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
    List<String> arrays = arraysOfRecordsIn(head);
    String options =
        head.contains("\"$oid\"")
            ? "--from mongodb"
            : "--key "
                + shellWord(key)
                + (arrays.size() == 1 ? " " + recordsOption(arrays.get(0)) : "");
    return Optional.of(
        "If it holds plain records, name the field with their id:\n  stagebatch import %s %s%s"
            .formatted(shellWord(path), options, hasType() ? "" : " --type NAME"));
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

  /** Quotes the word if a shell would not take it as it is. */
  static String shellWord(String word) {
    return word.matches("[\\w./:=-]+")
        ? word
        : "'" + SafeText.printable(word).replace("'", "'\\''") + "'";
  }
}
