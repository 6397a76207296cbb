package dev.stagebatch.server.cli.records;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.server.cli.records.FieldOption.Role;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns the records of one type into resources, as the options say. */
final class RecordMapping {
  final String type;
  final RecordOptions options;
  final ImportSummary summary;
  final List<FieldOption> fieldOptions;

  /** The fields of the id. If there are none, the records are numbered. */
  final List<FieldOption> key;

  private final Map<FieldOption, UnaryOperator<String>> converters = new HashMap<>();
  private long rows;

  private RecordMapping(
      String type,
      List<FieldOption> key,
      List<FieldOption> others,
      RecordOptions options,
      ImportSummary summary) {
    this.type = type;
    this.key = key;
    this.options = options;
    this.summary = summary;
    this.fieldOptions =
        Stream.concat(
                key.stream(),
                others.stream().filter(each -> each.type == null || each.type.equals(type)))
            .toList();
    fieldOptions.forEach(option -> converters.put(option, converterFor(option)));
  }

  /** Returns each resource type's mapping. "--key TYPE:FIELD" overrides a plain "--key FIELD". */
  static Map<String, RecordMapping> of(
      RecordOptions options, Collection<String> types, ImportSummary summary) {
    List<List<FieldOption>> keys =
        options.keys.stream()
            .map(text -> FieldOption.parse(Role.KEY, text, types, options))
            .toList();
    List<FieldOption> others = new ArrayList<>();
    BiConsumer<Role, List<String>> parse =
        (role, texts) ->
            texts.forEach(text -> others.addAll(FieldOption.parse(role, text, types, options)));
    parse.accept(Role.REF, options.refs);
    parse.accept(Role.NUMBER, options.numbers);
    parse.accept(Role.BOOLEAN, options.booleans);
    parse.accept(Role.TIME, options.times);
    parse.accept(Role.DATE, options.dates);
    Map<String, RecordMapping> byType = new LinkedHashMap<>();
    for (String type : types) {
      byType.put(
          type,
          new RecordMapping(type, keyOf(type, keys, types, options), others, options, summary));
    }
    return byType;
  }

  /** Converts a cell to JSON, as the option asks. An empty cell becomes null. */
  String convert(FieldOption option, String cell) {
    String text = FieldOption.trim(cell);
    try {
      return text.isEmpty() ? "null" : requireNonNull(converters.get(option)).apply(text);
    } catch (IllegalArgumentException e) {
      if (!TextProfile.looksLikeNull(text)) {
        throw e;
      }
      throw new IllegalArgumentException(
          "%s does not fit %s. If it stands for a missing value, add --null %s"
              .formatted(SafeText.quoted(text), option, ImportFile.shellWord(text)),
          e);
    }
  }

  /**
   * Returns the one of two options that converts a field which both name, or throws if they clash.
   */
  static FieldOption onlyConversion(@Nullable FieldOption earlier, FieldOption later) {
    if (earlier != null
        && (earlier.role != later.role || !earlier.argument.equals(later.argument))) {
      throw new IllegalArgumentException(
          "Both %s and %s name it. Keep one.".formatted(earlier, later));
    }
    return later;
  }

  /**
   * Builds the operation that writes a record. {@code ids} returns the record's values, if any, for
   * the field that a --key or --ref option names.
   */
  Op write(CompactJson value, Function<FieldOption, List<String>> ids) {
    String id = key.isEmpty() ? Long.toString(++rows) : joinedKey(ids);
    List<ResourceKey> refs = new ArrayList<>();
    for (FieldOption option : fieldOptions) {
      if (option.role == Role.REF) {
        List<String> targets = ids.apply(option);
        if (!isOwnKey(option)) {
          targets.forEach(target -> refs.add(new ResourceKey(option.argument, target)));
        }
      }
    }
    return new Op.Write(
        new ResourceKey(type, id), ResourceContent.of(value, refs), Op.ANY_VERSION, List.of());
  }

  private String joinedKey(Function<FieldOption, List<String>> ids) {
    StringJoiner id = new StringJoiner("/");
    for (FieldOption option : key) {
      List<String> part = ids.apply(option);
      if (part.size() != 1) {
        throw new IllegalArgumentException(
            "The key %s is empty. Fill it in, or remove the record."
                .formatted(SafeText.quoted(option.field)));
      }
      id.add(part.get(0));
    }
    return id.toString();
  }

  /**
   * In the type stops, with the key stop_id, "--ref stop_id=stops" is meant for the other files.
   */
  private boolean isOwnKey(FieldOption ref) {
    return ref.argument.equals(type) && key.size() == 1 && ref.matches(key.get(0).field);
  }

  private UnaryOperator<String> converterFor(FieldOption option) {
    String field = SafeText.quoted(option.field);
    return switch (option.role) {
      case KEY, REF -> UnaryOperator.identity();
      case BOOLEAN -> CellParser::flag;
      case NUMBER ->
          new NumberField(
                  options.decimalMark(),
                  sign ->
                      summary.noteOnce(
                          "The numbers in "
                              + field
                              + " were stored without their currency sign "
                              + sign
                              + "."))
              ::toJson;
      case TIME, DATE -> {
        TimeField times = new TimeField(option, options.zone());
        boolean hasShortYears = option.argument.matches(".*(?<![yu])(yy|uu)(?![yu]).*");
        yield cell -> {
          if (hasShortYears) {
            summary.noteOnce("The two-digit years in " + field + " were read as 2000 to 2099.");
          }
          return times.toJson(cell);
        };
      }
    };
  }

  private static List<FieldOption> keyOf(
      String type, List<List<FieldOption>> keys, Collection<String> types, RecordOptions options) {
    List<List<FieldOption>> own =
        keys.stream().filter(key -> type.equals(key.get(0).type)).toList();
    List<List<FieldOption>> given =
        own.isEmpty() ? keys.stream().filter(key -> key.get(0).type == null).toList() : own;
    if (options.rowNumbers && own.isEmpty()) {
      if (!given.isEmpty()) {
        throw new IllegalArgumentException(
            "Both --row-numbers and %s apply to the type %s. Give the key as TYPE:FIELD."
                .formatted(given.get(0).get(0), type));
      }
      return List.of();
    } else if (given.isEmpty() && options.isFromMongoDb()) {
      return FieldOption.parse(Role.KEY, "_id", types, options);
    } else if (given.isEmpty()) {
      throw new IllegalArgumentException(
          "No --key is given for the type %s. Add --key %s:FIELD, or --row-numbers."
              .formatted(type, type));
    } else if (given.size() > 1) {
      throw new IllegalArgumentException(
          "The type %s has several keys: %s. Join the fields of one key with commas, or give each its TYPE:, which is one of %s."
              .formatted(
                  type,
                  SafeText.abbreviatedList(given.stream().map(key -> key.get(0)).toList()),
                  FieldOption.list(types)));
    }
    return given.get(0);
  }
}
