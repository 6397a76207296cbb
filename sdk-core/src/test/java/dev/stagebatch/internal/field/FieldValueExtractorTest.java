package dev.stagebatch.internal.field;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.IntNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stagebatch.internal.json.JsonIn;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Index entries are made from what the search finds, so it is held to examples and to a model. */
class FieldValueExtractorTest {
  private static final int CASES = Boolean.getBoolean("stagebatch.long") ? 100_000 : 2000;
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  /** One name starts with another, so paths may share characters and no parent. */
  private static final List<String> NAMES = List.of("a", "ab", "é");

  private record Value(String encoded, boolean isInArray) {
    static Value of(String number, boolean isInArray) {
      return new Value(HexFormat.of().formatHex(FieldKind.NUMBER.encode(number)), isInArray);
    }
  }

  /** The default is 1. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          n m k        | {"k":4,"m":3,"n":2}                                | 2
          n m k        | {"k":4,"m":3,"n":null}                             | 3
          n m k        | {"k":4,"m":null}                                   | 4
          n m          | {"m":null}                                         | 1
          n m          | {"n":"2","m":3}                                    | ''
          n m          | {"n":[],"m":3}                                     | ''
          n m          | {"n":[null,2],"m":3}                               | 2
          a.n n        | {"a":"text","n":3}                                 | 3
          a.n a        | {"a":3}                                            | 3
          a.n a        | {"a":{"n":2}}                                      | 2
          l.n l.m      | {"l":[{"n":5},{"m":2},{}]}                         | 5 2 1
          l.n l.m      | {"l":[]}                                           | ''
          l.n l.m      | {"l":[null]}                                       | ''
          l.n l.m      | {"l":null}                                         | 1
          l.n k.n      | {"k":[{"n":5},{"n":2}]}                            | 5 2
          l.a.n        | {"l":[{"a":{"n":5}},{"a":{}},{"a":null},{}]}       | 5 1 1 1
          l.a.n l.n    | {"l":[{"a":{"n":5}},{"n":2},{}]}                   | 5 2 1
          l.n l.m k.m  | {"l":[{"n":5},{"m":2}]}                            | 5 2
          l.n k.n k.m  | {"k":[{"n":5},{"m":2}]}                            | 5 2
          l.n l        | {"l":[5,{"n":2}]}                                  | 5 2
          l.n k.n      | {"k":[{"n":5},{}]}                                 | 5 1
          l.n k.n      | {"l":[{},{"n":5}],"k":[{"n":2}]}                   | 1 5
          """)
  void aValueIsThatOfTheFirstPathThatHasOneOrElseTheDefault(
      String paths, String json, String numbers) {
    assertThat(found(field(List.of(paths.split(" ", -1)), "1"), json))
        .map(Value::encoded)
        .isEqualTo(
            Stream.of(numbers.split(" ", -1))
                .filter(number -> !number.isEmpty())
                .map(number -> Value.of(number, false).encoded)
                .toList());
  }

  @Test
  void itFindsWhatAWalkOfTheTreeFinds() {
    int largeWithValuesInArrays = 0;
    for (int seed = 0; seed < CASES; seed++) {
      Random random = new Random(seed * 0x9E3779B97F4A7C15L);
      JsonNode tree = anyValue(random, 4, seed % 10 == 0);
      FieldDefinition field = likelyField(random, tree);
      String json = tree.toString();
      List<Value> expected = new TreeModel(field, tree).values;
      int wanted = 1 + random.nextInt(3);
      int[] shown = {0};

      boolean hasPassed = field.anyValue("id", json, (value, isInArray) -> ++shown[0] == wanted);

      assertThat(List.of(found(field, json), hasPassed, shown[0]))
          .as("seed %s: %s in %.500s", seed, field.nameInIndex(), json)
          .isEqualTo(
              List.of(expected, expected.size() >= wanted, Math.min(wanted, expected.size())));
      if (json.length() > 32 * 1024 && expected.stream().anyMatch(Value::isInArray)) {
        largeWithValuesInArrays++;
      }
    }
    assertThat(largeWithValuesInArrays).isGreaterThan(10);
  }

  /** Past 32 KiB Jackson reads a text through a buffer, whose ends then fall on every character. */
  @Test
  void elementsAreFoundAgainWhereverTheParsersBufferEnds() {
    FieldDefinition field = field(List.of("l.n", "l.m"), "1");
    String elements =
        String.join(",", Collections.nCopies(2100, "{\"x\":{},\"m\":2},{},{\"n\":3}"));
    List<Value> expected =
        Collections.nCopies(2100, List.of("2", "1", "3")).stream()
            .flatMap(List::stream)
            .map(number -> Value.of(number, true))
            .toList();

    for (int shift = 0; shift < 2; shift++) {
      String json = "{\"p\":\"%s\",\"l\":[%s]}".formatted("x".repeat(shift), elements);
      assertThat(found(field, json)).as("shifted by %s", shift).isEqualTo(expected);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "'field':'n','formerly':['n']",
        "'field':'n','formerly':['m','m']",
        "'field':'n','formerly':['']",
        "'field':'n','formerly':['m..k']",
        "'field':'n','formerly':'m'",
        "'field':'n','orElse':null",
        "'field':'n','orElse':1",
        "'field':'n','orElse':['a']",
        "'field':'','formerly':['m']",
        "'field':'','orElse':'a'"
      })
  void senselessFormerPathsAndDefaultsAreRefused(String members) {
    assertThatIllegalArgumentException().isThrownBy(() -> textField(members));
  }

  @Test
  void aFieldHasUpTo32FormerPathsAndADefaultOf1024Characters() {
    String paths =
        IntStream.range(0, 32).mapToObj(i -> "'m" + i + "'").collect(Collectors.joining(","));
    String text = "x".repeat(1022);

    assertThat(textField("'field':'n','formerly':[" + paths + "]").formerly()).hasSize(32);
    assertThat(textField("'field':'n','orElse':'" + text + "'").orElse()).hasSize(1024);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> textField("'field':'n','formerly':[" + paths + ",'k']"))
        .withMessageContaining("32");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> textField("'field':'n','orElse':'x" + text + "'"))
        .withMessageContaining("1,024");
  }

  /** The same rule, on a tree and on lists of names. */
  private static final class TreeModel {
    final List<Value> values = new ArrayList<>();
    private final String orElse;

    TreeModel(FieldDefinition field, JsonNode root) {
      orElse = field.orElse();
      collect(
          root,
          field.allPaths().stream().map(path -> List.of(path.split("\\.", -1))).toList(),
          false);
    }

    private void collect(JsonNode node, List<List<String>> paths, boolean isInArray) {
      List<String> first = paths.stream().filter(path -> has(node, path)).findFirst().orElse(null);
      if (first == null) {
        Stream.ofNullable(orElse).forEach(number -> values.add(Value.of(number, isInArray)));
      } else if (node.isArray()) {
        List<List<String>> inside = first.isEmpty() ? List.of(first) : paths;
        elementsOf(node).forEach(element -> collect(element, inside, true));
      } else if (!first.isEmpty()) {
        String name = first.get(0);
        collect(
            node.get(name),
            paths.stream().filter(path -> path.indexOf(name) == 0).map(TreeModel::rest).toList(),
            isInArray);
      } else if (node.isNumber()) {
        values.add(Value.of(node.toString(), isInArray));
      }
    }

    private static boolean has(JsonNode node, List<String> path) {
      return (path.isEmpty() || node.isArray())
          ? !(node.isMissingNode() || node.isNull())
          : has(node.path(path.get(0)), rest(path));
    }

    private static Stream<JsonNode> elementsOf(JsonNode array) {
      return IntStream.range(0, array.size()).mapToObj(array::get).filter(each -> !each.isNull());
    }

    private static List<String> rest(List<String> path) {
      return path.subList(1, path.size());
    }
  }

  /** Most fields find nothing but their default, so it tries a few. */
  private static FieldDefinition likelyField(Random random, JsonNode tree) {
    FieldDefinition field = anyField(random);
    for (int tries = random.nextInt(20); tries > 0 && !findsAStoredValue(field, tree); tries--) {
      field = anyField(random);
    }
    return field;
  }

  private static boolean findsAStoredValue(FieldDefinition field, JsonNode tree) {
    return !new TreeModel(field(field.allPaths(), null), tree).values.isEmpty();
  }

  private static FieldDefinition anyField(Random random) {
    String parent = anyPath(random, random.nextInt(3));
    List<String> paths =
        Stream.generate(() -> parent + anyPath(random, 1 + random.nextInt(2)))
            .limit(1 + random.nextInt(3))
            .map(path -> path.substring(1))
            .distinct()
            .toList();
    return field(paths, random.nextBoolean() ? "-1" : null);
  }

  /** Puts a dot before each name. */
  private static String anyPath(Random random, int names) {
    return Stream.generate(() -> "." + NAMES.get(random.nextInt(NAMES.size())))
        .limit(names)
        .collect(Collectors.joining());
  }

  private static JsonNode anyValue(Random random, int depth, boolean isPadded) {
    int choice = random.nextInt(depth == 0 ? 4 : 4 + 3 * depth);
    if (choice < 2) {
      return IntNode.valueOf(random.nextInt(1000));
    } else if (choice < 4) {
      return choice == 2 ? NODES.nullNode() : NODES.textNode("}\"{😀");
    } else if (choice % 3 == 0) {
      ArrayNode array = NODES.arrayNode();
      for (int i = random.nextInt(4); i > 0; i--) {
        array.add(anyValue(random, depth - random.nextInt(2), isPadded && i == 1));
      }
      return array;
    }
    ObjectNode object = NODES.objectNode();
    if (isPadded) {
      object.put("padding", "x".repeat(random.nextInt(depth == 4 ? 80_000 : 4000)));
    }
    List<String> names = new ArrayList<>(NAMES);
    Collections.shuffle(names, random);
    names
        .subList(random.nextInt(3), 3)
        .forEach(name -> object.set(name, anyValue(random, depth - 1, isPadded)));
    return object;
  }

  private static FieldDefinition field(List<String> paths, String orElse) {
    return new FieldDefinition(
        paths.get(0), FieldKind.NUMBER, paths.subList(1, paths.size()), orElse);
  }

  private static FieldDefinition textField(String members) {
    return JsonIn.parse(
        ("{'kind':'text'," + members + "}").replace('\'', '"'), FieldDefinition::read);
  }

  private static List<Value> found(FieldDefinition field, String json) {
    List<Value> values = new ArrayList<>();
    field.anyValue(
        "id",
        json,
        (value, isInArray) -> !values.add(new Value(HexFormat.of().formatHex(value), isInArray)));
    return values;
  }
}
