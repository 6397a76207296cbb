package dev.stagebatch.server.cli.records;

import dev.stagebatch.server.cli.records.CellParser.DecimalMark;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds what a Java class or a query would stumble over, and the import option that mends it. */
final class ImportHints {
  /** Bounds the memory, since the names in a JSON map are data. */
  private static final int MAX_FIELDS = 2000;

  private static final Pattern UNLIKE_JAVA = Pattern.compile("[_ ]|^\\p{Lu}");
  private static final Pattern EXTENDED_JSON =
      Pattern.compile(".*\\.\\$(oid|date|number[A-Z][a-z]+|binary|uuid)");

  private final RecordOptions options;
  private final Map<String, Map<String, TextProfile>> profiles = new LinkedHashMap<>();
  private final Set<String> namesUnlikeJava = new LinkedHashSet<>();
  private int fields;
  private boolean hasExtendedJson;

  ImportHints(RecordOptions options) {
    this.options = options;
  }

  /** Notes that the type has the field, and returns the profile for its text. */
  TextProfile field(String type, String path) {
    Map<String, TextProfile> ofType =
        profiles.computeIfAbsent(type, unused -> new LinkedHashMap<>());
    TextProfile profile = ofType.get(path);
    if (profile == null) {
      profile = new TextProfile(type, path);
      if (fields < MAX_FIELDS) {
        fields++;
        ofType.put(path, profile);
        noteName(path);
      }
    }
    return profile;
  }

  List<String> lines() {
    if (hasExtendedJson && !options.isFromMongoDb()) {
      return List.of(
          "Some values are wrapped as MongoDB's Extended JSON. To unwrap them, add: --from mongodb");
    }
    List<String> lines = new ArrayList<>();
    if (!namesUnlikeJava.isEmpty()) {
      lines.add(
          "A Java class would not find names such as %s. To rename them, add: --camel-case"
              .formatted(FieldOption.list(namesUnlikeJava.stream().limit(3).toList())));
    }
    addNumberHints(lines);
    add(
        lines,
        "Some text looks like dates, which queries pass over. To convert it, add: ",
        all().map(TextProfile::timeOptions).filter(one -> one.size() == 1).flatMap(List::stream));
    all()
        .map(TextProfile::timeOptions)
        .filter(both -> both.size() > 1)
        .forEach(
            both ->
                lines.add(
                    "Some dates may have the day or the month first. To convert them, add either: "
                        + String.join(" or: ", both)));
    if (options.zone == null && all().anyMatch(TextProfile::needsZone)) {
      lines.add("Those times have no offset, so also name their zone, as in: --zone UTC");
    }
    nullHint().ifPresent(lines::add);
    return lines;
  }

  Optional<String> nullHint() {
    return hint(
        "Some text looks like a missing value. To store null, add: ",
        all().flatMap(TextProfile::nullOptions));
  }

  /**
   * An import has one decimal mark, so a field that it might misread is not offered for pasting.
   */
  private void addNumberHints(List<String> lines) {
    List<TextProfile> numbers = all().filter(TextProfile::looksLikeNumbers).toList();
    DecimalMark given = options.decimalMark();
    // --decimal-comma would turn 1.250 into 1250 in the fields that --number already names.
    Stream<DecimalMark> harmless =
        numbers.stream()
            .map(TextProfile::neededMark)
            .filter(needed -> needed != DecimalMark.COMMA || options.numbers.isEmpty());
    DecimalMark mark =
        Stream.concat(Stream.of(given), harmless)
            .filter(each -> each != DecimalMark.NOT_GIVEN)
            .findFirst()
            .orElse(given);
    Stream<String> markOption =
        mark == given
            ? Stream.empty()
            : Stream.of("--decimal-" + mark.name().toLowerCase(Locale.ROOT));
    add(
        lines,
        "Some text looks like numbers. To store numbers, add: ",
        Stream.concat(
            numbers.stream()
                .filter(field -> field.isClearWith(mark))
                .map(TextProfile::numberOption),
            markOption));
    add(
        lines,
        "In some fields, a point or a comma may either group thousands or be the decimal mark. Check that one --decimal-point or --decimal-comma is right for all files before you use: ",
        numbers.stream().filter(field -> !field.isClearWith(mark)).map(TextProfile::numberOption));
  }

  private void noteName(String path) {
    hasExtendedJson |= EXTENDED_JSON.matcher(path).matches();
    if (!options.camelCase
        && UNLIKE_JAVA.matcher(path).find()
        && !CamelCase.ofPath(path).equals(path)) {
      namesUnlikeJava.add(path);
    }
  }

  private Stream<TextProfile> all() {
    return profiles.values().stream().flatMap(ofType -> ofType.values().stream());
  }

  private static void add(List<String> lines, String sentence, Stream<String> options) {
    hint(sentence, options).ifPresent(lines::add);
  }

  private static Optional<String> hint(String sentence, Stream<String> options) {
    String toPaste = options.distinct().collect(Collectors.joining(" "));
    return toPaste.isEmpty() ? Optional.empty() : Optional.of(sentence + toPaste);
  }
}
