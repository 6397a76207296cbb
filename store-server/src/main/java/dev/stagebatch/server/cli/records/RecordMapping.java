package dev.stagebatch.server.cli.records;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.resource.ResourceContent;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Function;

/** The options that turn the records of one type into resources. */
record RecordMapping(String type, List<FieldOption> fieldOptions, boolean decimalComma) {

  /** Returns each resource type's mapping. "--key TYPE:FIELD" overrides a plain "--key FIELD". */
  static Map<String, RecordMapping> of(RecordOptions options, Collection<String> types) {
    List<List<FieldOption>> keys =
        options.keys.stream()
            .map(text -> FieldOption.parse(FieldOption.Role.KEY, text, types))
            .toList();
    List<FieldOption> others = new ArrayList<>();
    options.refs.forEach(
        text -> others.addAll(FieldOption.parse(FieldOption.Role.REF, text, types)));
    options.numbers.forEach(
        text -> others.addAll(FieldOption.parse(FieldOption.Role.NUMBER, text, types)));
    options.booleans.forEach(
        text -> others.addAll(FieldOption.parse(FieldOption.Role.BOOLEAN, text, types)));
    Map<String, RecordMapping> byType = new LinkedHashMap<>();
    for (String type : types) {
      List<FieldOption> fieldOptions = new ArrayList<>(keyOf(type, keys, types));
      others.stream()
          .filter(option -> option.type == null || option.type.equals(type))
          .forEach(fieldOptions::add);
      byType.put(type, new RecordMapping(type, fieldOptions, options.decimalComma));
    }
    return byType;
  }

  List<FieldOption> key() {
    return fieldOptions.stream().filter(option -> option.role == FieldOption.Role.KEY).toList();
  }

  /** Converts a cell to a JSON number or boolean, as the option asks. Empty cells become null. */
  String convert(FieldOption option, String cell) {
    String text = FieldOption.trim(cell);
    return text.isEmpty()
        ? "null"
        : option.role == FieldOption.Role.NUMBER
            ? CellParser.number(text, decimalComma)
            : CellParser.flag(text);
  }

  /**
   * Builds the operation that writes a record. {@code ids} returns the record's values, if any, for
   * the field that a --key or --ref option names.
   */
  Op write(CompactJson value, Function<FieldOption, List<String>> ids) {
    StringJoiner id = new StringJoiner("/");
    List<ResourceKey> refs = new ArrayList<>();
    for (FieldOption option : fieldOptions) {
      if (option.role == FieldOption.Role.REF) {
        ids.apply(option).forEach(target -> refs.add(new ResourceKey(option.target, target)));
      } else if (option.role == FieldOption.Role.KEY) {
        List<String> part = ids.apply(option);
        if (part.size() != 1) {
          throw new IllegalArgumentException(
              "The key %s is empty. Fill it in, or remove the record."
                  .formatted(SafeText.quoted(option.field)));
        }
        id.add(part.get(0));
      }
    }
    return new Op.Write(
        new ResourceKey(type, id.toString()),
        ResourceContent.of(value, refs),
        Op.ANY_VERSION,
        List.of());
  }

  private static List<FieldOption> keyOf(
      String type, List<List<FieldOption>> keys, Collection<String> types) {
    List<List<FieldOption>> own =
        keys.stream().filter(key -> type.equals(key.get(0).type)).toList();
    List<List<FieldOption>> given =
        own.isEmpty() ? keys.stream().filter(key -> key.get(0).type == null).toList() : own;
    if (given.isEmpty()) {
      throw new IllegalArgumentException(
          "No --key is given for the type %s. Add --key %s:FIELD.".formatted(type, type));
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
