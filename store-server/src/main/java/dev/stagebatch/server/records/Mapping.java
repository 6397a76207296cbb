package dev.stagebatch.server.records;

import dev.stagebatch.Operation;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.resource.Content;
import dev.stagebatch.internal.text.Texts;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Function;

/** How the records of one type become resources. */
record Mapping(String type, List<Wish> wishes, boolean decimalComma) {

  /** Returns each type's. A key that is given for the type replaces the one for every file. */
  static Map<String, Mapping> of(RecordOptions options, Collection<String> types) {
    List<List<Wish>> keys =
        options.keys.stream().map(text -> Wish.parse(Wish.Role.KEY, text, types)).toList();
    List<Wish> others = new ArrayList<>();
    options.refs.forEach(text -> others.addAll(Wish.parse(Wish.Role.REF, text, types)));
    options.numbers.forEach(text -> others.addAll(Wish.parse(Wish.Role.NUMBER, text, types)));
    options.booleans.forEach(text -> others.addAll(Wish.parse(Wish.Role.BOOLEAN, text, types)));
    Map<String, Mapping> byType = new LinkedHashMap<>();
    for (String type : types) {
      List<Wish> wishes = new ArrayList<>(keyOf(type, keys, types));
      others.stream()
          .filter(wish -> wish.type == null || wish.type.equals(type))
          .forEach(wishes::add);
      byType.put(type, new Mapping(type, wishes, options.decimalComma));
    }
    return byType;
  }

  List<Wish> key() {
    return wishes.stream().filter(wish -> wish.role == Wish.Role.KEY).toList();
  }

  /** Returns the JSON of a cell that a wish makes a number or a boolean. */
  String convert(Wish wish, String cell) {
    String text = Wish.tidy(cell);
    return text.isEmpty()
        ? "null"
        : wish.role == Wish.Role.NUMBER ? Cells.number(text, decimalComma) : Cells.flag(text);
  }

  /**
   * Returns the write of a record. The function gives the ids that a wish's field holds: none if it
   * is empty.
   */
  Op write(JsonText value, Function<Wish, List<String>> ids) {
    StringJoiner id = new StringJoiner("/");
    List<ResourceKey> refs = new ArrayList<>();
    for (Wish wish : wishes) {
      if (wish.role == Wish.Role.REF) {
        ids.apply(wish).forEach(target -> refs.add(new ResourceKey(wish.target, target)));
      } else if (wish.role == Wish.Role.KEY) {
        List<String> part = ids.apply(wish);
        if (part.size() != 1) {
          throw new IllegalArgumentException(
              "The key %s is empty. Fill it in, or remove the record."
                  .formatted(Texts.quoted(wish.field)));
        }
        id.add(part.get(0));
      }
    }
    return new Op(
        Operation.Kind.WRITE,
        new ResourceKey(type, id.toString()),
        Content.of(value, refs),
        Op.ANY_VERSION);
  }

  private static List<Wish> keyOf(String type, List<List<Wish>> keys, Collection<String> types) {
    List<List<Wish>> own = keys.stream().filter(key -> type.equals(key.get(0).type)).toList();
    List<List<Wish>> given =
        own.isEmpty() ? keys.stream().filter(key -> key.get(0).type == null).toList() : own;
    if (given.isEmpty()) {
      throw new IllegalArgumentException(
          "No --key is given for the type %s. Add --key %s:FIELD.".formatted(type, type));
    } else if (given.size() > 1) {
      throw new IllegalArgumentException(
          "The type %s has several keys: %s. Join the fields of one key with commas, or give each its TYPE:, which is one of %s."
              .formatted(
                  type,
                  Texts.some(given.stream().map(key -> key.get(0)).toList()),
                  Wish.list(types)));
    }
    return given.get(0);
  }
}
