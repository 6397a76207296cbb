package dev.stagebatch.internal.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.stagebatch.internal.common.Digest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the streaming compactor against an oracle that builds a tree of lists and maps. */
class CompactJsonTest {
  private static final List<String> LITERALS =
      List.of(
          "null",
          "true",
          "false",
          "0",
          "-0",
          "1",
          "1.0",
          "1.00",
          "1e0",
          "1E+0",
          "-12.5e-7",
          "9".repeat(30));
  private static final int[] CHARS =
      ("ab!# \"\\/\n\t\b\0é€😀" + (char) 0x7f + (char) 0x1f + (char) 0xffff).codePoints().toArray();

  private record Literal(String text) {}

  private final Random random = new Random(20261221);

  @Test
  void anySpellingCompactsToTheOraclesText() {
    for (int i = 0; i < 1000; i++) {
      Object tree = tree(4);
      String expected = spell(tree, false, false);

      CompactJson text = CompactJson.of(spell(tree, true, false));

      assertThat(text.text()).isEqualTo(expected);
      assertThat(text.bytes()).isEqualTo(expected.getBytes(UTF_8).length);
    }
  }

  /** The shifts put each kind of character on the edge of one of the parser's buffers. */
  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6, 7})
  void aLongStringCompactsAndEncodesAsItsPiecesDo(int shift) {
    String spelt = "😀\\ud83d\\u0041€\\ude00\\n\\ud83d";
    String compact = "😀\\ud83dA€\\ude00\\n\\ud83d";
    String expected = "\"" + "x".repeat(shift) + compact.repeat(20_000) + "\"";

    CompactJson text = CompactJson.of("\"" + "x".repeat(shift) + spelt.repeat(20_000) + "\"");

    assertThat(text.text()).isEqualTo(expected);
    assertThat(Arrays.mismatch(text.utf8(), expected.getBytes(UTF_8))).isEqualTo(-1);
    assertThat(CompactJson.decode(text.utf8(), 1, text.bytes() - 2))
        .isEqualTo(expected.substring(1, expected.length() - 1));
    assertThat(text.digest()).isEqualTo(Digest.of(text.utf8(), text.bytes()));
  }

  @Test
  void digestsAreEqualExactlyWhenTreesAre() {
    Map<Digest, Object> seen = new HashMap<>();
    for (int i = 0; i < 1000; i++) {
      Object tree = tree(4);
      Digest digest = CompactJson.of(spell(tree, false, false)).digest();

      assertThat(CompactJson.of(spell(tree, true, true)).digest()).as("%s", tree).isEqualTo(digest);
      assertThat(seen.computeIfAbsent(digest, unused -> tree)).isEqualTo(tree);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        " ",
        "{",
        "[1,]",
        "{\"a\"}",
        "{\"a\":}",
        "{a:1}",
        "'a'",
        "01",
        "1.",
        "+1",
        "NaN",
        "1 2",
        "{}x",
        "[}",
        "]",
        "\"\n\"",
        "\"\\x\"",
        "/**/1"
      })
  void whatIsNotOneJsonValueIsRefused(String json) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> CompactJson.of(json))
        .withMessageContaining("JSON")
        .withMessageNotContaining("Source");
  }

  @Test
  void aRepeatedKeyIsNamedHoweverItIsSpelt() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> CompactJson.of("[{\"a\":1,\"b\":2,\"\\u0061\":1}]"))
        .withMessageContaining("\"a\" is repeated");
  }

  @Test
  void aLoneSurrogateInAKeyIsRefusedHoweverItIsSpelt() {
    for (String key : List.of(String.valueOf((char) 0xd800), "\\ud800", "a\\udc00")) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> CompactJson.of("{\"" + key + "\":1}"))
          .withMessageContaining("surrogate");
    }
  }

  private Object tree(int depth) {
    int size = random.nextInt(5);
    return switch (random.nextInt(depth == 0 ? 2 : 5)) {
      case 0 -> new Literal(LITERALS.get(random.nextInt(LITERALS.size())));
      case 1 -> string() + (random.nextInt(20) == 0 ? Character.toString(0xd800) : "");
      case 2 -> Stream.generate(() -> tree(depth - 1)).limit(size).toList();
      default ->
          Stream.generate(this::string)
              .limit(size)
              .collect(
                  Collectors.toMap(
                      name -> name, name -> tree(depth - 1), (a, b) -> a, LinkedHashMap::new));
    };
  }

  private String string() {
    StringBuilder text = new StringBuilder();
    random.ints(random.nextInt(4), 0, CHARS.length).forEach(i -> text.appendCodePoint(CHARS[i]));
    return text.toString();
  }

  private String spell(Object tree, boolean loosely, boolean shuffled) {
    String gap = loosely ? List.of("", " ", "\r\n\t").get(random.nextInt(3)) : "";
    List<String> items = new ArrayList<>();
    if (tree instanceof List<?> list) {
      list.forEach(item -> items.add(spell(item, loosely, shuffled)));
      return "[" + gap + String.join("," + gap, items) + "]";
    } else if (tree instanceof Map<?, ?> map) {
      map.forEach(
          (name, value) ->
              items.add(spell(name, loosely, false) + gap + ":" + spell(value, loosely, shuffled)));
      if (shuffled) {
        Collections.shuffle(items, random);
      }
      return "{" + String.join(gap + ",", items) + gap + "}";
    } else if (tree instanceof String string) {
      return string
          .codePoints()
          .mapToObj(c -> escape(c, loosely && random.nextBoolean()))
          .collect(Collectors.joining("", "\"", "\""));
    }
    return gap + ((Literal) tree).text();
  }

  private static String escape(int c, boolean always) {
    String hex =
        Character.toString(c).chars().mapToObj("\\u%04x"::formatted).collect(Collectors.joining());
    return always
        ? hex
        : switch (c) {
          case '"' -> "\\\"";
          case '\\' -> "\\\\";
          case '\n' -> "\\n";
          case '\t' -> "\\t";
          case '\b' -> "\\b";
          default ->
              c < ' ' || Character.getType(c) == Character.SURROGATE ? hex : Character.toString(c);
        };
  }
}
