package dev.stagebatch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.JsonNode;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceContent;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IncrementTest {
  private static final ResourceType<JsonNode> TREE =
      ResourceType.of("tree", JsonNode.class, node -> "a");
  private static final ResourceType<Classes> CLASSES =
      ResourceType.of("classes", Classes.class, value -> "a");

  record Inner(short depth) {}

  record Classes(
      byte tiny,
      int count,
      long big,
      BigInteger huge,
      BigDecimal money,
      OptionalInt maybe,
      Map<String, Integer> byName,
      Map<String, Inner> inners,
      double ratio,
      String name) {}

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      {"n":1}                         | n   | 2     | {"n":3}
      {"a":"é\\"","n":-0,"z":1.50}    | n   | -2    | {"a":"é\\"","n":-2,"z":1.50}
      {"n":0.1}                       | n   | 0.20  | {"n":0.30}
      {"n":1e3}                       | n   | 1E+2  | {"n":1100}
      {"n":15e-1}                     | n   | -1.5  | {"n":0.0}
      {"n":1e3}                       | n   | 0.00  | {"n":1e3}
      {"n":null}                      | n   | 2     | {"n":2}
      {}                              | n   | 2     | {"n":2}
      {}                              | n   | 0e5000 | {}
      {"a":{"n":1}}                   | n   | 2     | {"a":{"n":1},"n":2}
      {"n":5,"a":{"b":[{}]},"z":1}    | a.n | 2     | {"n":5,"a":{"b":[{}],"n":2},"z":1}
      {"a":{}}                        | a.n | 2     | {"a":{"n":2}}
      """)
  void theSumReplacesTheNumberAndNothingElse(
      String before, String path, BigDecimal amount, String after) throws Exception {
    assertThat(add(TREE, Field.of(path, BigDecimal.class), amount, before)).isEqualTo(after);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      {"n":"1"}           | n   | one number
      {"n":[1]}           | n   | one number
      {"n":{}}            | n   | one number
      {"n":true}          | n   | one number
      {}                  | a.n | parent
      {"a":null}          | a.n | parent
      {"a":[{"n":1}]}     | a.n | parent
      [{"n":1}]           | n   | parent
      7                   | n   | parent
      {"n":1e1000}        | n   | 1,000 digits
      {"n":1e-1000}       | n   | 1,000 digits
      {"n":1e999999999}   | n   | 1,000 digits
      {"n":0e-999999999}  | n   | 1,000 digits
      {"n":1e99999999999} | n   | 1,000 digits
      """)
  void whatCannotBeAddedToIsNamed(String before, String path, String why) {
    assertThatThrownBy(() -> add(TREE, Field.of(path, BigDecimal.class), BigDecimal.ONE, before))
        .isInstanceOf(Increment.NotApplicableException.class)
        .hasMessageContaining(why);
  }

  @Test
  void theFieldIsFoundFarIntoALargeValueAndAThousandDigitsFit() throws Exception {
    String start = "{\"text\":\"" + "é😀".repeat(50_000) + "\",\"n\":";

    assertThat(
            add(TREE, Field.of("n", BigInteger.class), BigInteger.ONE.negate(), start + "1e1000}"))
        .isEqualTo(start + "9".repeat(1000) + "}");
  }

  @Test
  void aSumThatTakesTheValuePastItsLimitFails() {
    String full = "{\"n\":9,\"t\":\"" + "x".repeat(Limits.VALUE_BYTES - 14) + "\"}";

    assertThatThrownBy(() -> add(TREE, Field.of("n", Long.class), 1L, full))
        .isInstanceOf(Increment.NotApplicableException.class)
        .hasMessageContaining("limit");
  }

  @ParameterizedTest
  @CsvSource({
    "tiny, -128, 127",
    "count, -2147483648, 2147483647",
    "maybe, -2147483648, 2147483647",
    "byName.x, -2147483648, 2147483647",
    "inners.x.depth, -32768, 32767",
    "big, -9223372036854775808, 9223372036854775807"
  })
  void theSumMustFitTheProperty(String path, BigDecimal least, BigDecimal most) throws Exception {
    Field<BigDecimal> field = Field.of(path, BigDecimal.class);
    String empty = "{\"byName\":{},\"inners\":{\"x\":{}}}";

    for (BigDecimal edge : List.of(least, most)) {
      String full = add(CLASSES, field, edge, empty);
      assertThat(full).contains(":" + edge);
      assertThatThrownBy(() -> add(CLASSES, field, BigDecimal.valueOf(edge.signum()), full))
          .hasMessageContaining("does not fit");
    }
    assertThatThrownBy(() -> add(CLASSES, field, new BigDecimal("1.0"), empty))
        .hasMessageContaining("decimal places");
  }

  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME)
  @JsonSubTypes({@JsonSubTypes.Type(Square.class), @JsonSubTypes.Type(Circle.class)})
  sealed interface Figure {}

  record Square(int side, long size) implements Figure {}

  record Circle(double radius, int size) implements Figure {}

  @Test
  void aSubtypesPropertyCountsUnlessAnotherHasItInAnotherClass() throws Exception {
    ResourceType<Figure> figures = ResourceType.of("figure", Figure.class, figure -> "a");

    assertThatThrownBy(() -> add(figures, Field.of("side", Long.class), 1L << 40, "{}"))
        .hasMessageContaining("int32");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> add(figures, Field.of("radius", Long.class), 1L, "{}"));
    assertThat(add(figures, Field.of("size", Long.class), 1L << 40, "{}"))
        .contains(":" + (1L << 40));
  }

  @Test
  void theSumMustFitTheFieldByItsValue() throws Exception {
    Field<Integer> money = Field.of("money", int.class);

    assertThat(add(CLASSES, money, 1, "{\"money\":5.00}")).isEqualTo("{\"money\":6.00}");
    for (String stored : List.of("{\"money\":5.50}", "{\"money\":2147483647}")) {
      assertThatThrownBy(() -> add(CLASSES, money, 1, stored)).hasMessageContaining("int32");
    }
  }

  @Test
  void whatCannotAddExactlyIsRefusedAtOnce() {
    BatchRequest.Builder batch = BatchRequest.builder();

    assertThatIllegalArgumentException()
        .isThrownBy(() -> batch.increment(TREE, "a", Field.of("n", Double.class), 1.0))
        .withMessageContaining("Double");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> batch.increment(TREE, "a", Field.of("n", Number.class), 1f))
        .withMessageContaining("Float");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> batch.increment(CLASSES, "a", Field.of("ratio", Long.class), 1L))
        .withMessageContaining("Double");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> batch.increment(CLASSES, "a", Field.of("cuont", Long.class), 1L))
        .withMessageContaining("\"count\"");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> batch.require(CLASSES, "a", Field.of("name", Long.class).is(1L)))
        .withMessageContaining("name");
    assertThat(batch.build().operations()).isEmpty();
  }

  @Test
  void eachKeepsItsMeaningAsJsonAndHasItsOwnDigest() {
    Field<Long> big = Field.of("big", Long.class);
    List<Op> ops =
        BatchRequest.builder()
            .increment(CLASSES, "a", big, 1L)
            .increment(CLASSES, "a", big, 2L)
            .increment(CLASSES, "a", Field.of("big", Integer.class), 1)
            .increment(CLASSES, "a", Field.of("huge", Long.class), 1L)
            .require(CLASSES, "a", big.is(1L))
            .require(CLASSES, "a", big.is(1L).negate())
            .build()
            .ops();

    assertThat(ops).doesNotHaveDuplicates().allMatch(op -> op.json().isEmpty());
    assertThat(ops).map(Fingerprint.EMPTY::plus).doesNotHaveDuplicates();
    assertThat(ops)
        .map(
            op ->
                JsonIn.parse(new String(JsonOut.bytes(out -> Op.write(out, op)), UTF_8), Op::read))
        .isEqualTo(ops);
    assertThat(List.of(ops.get(0).kind(), ops.get(5).kind()))
        .containsExactly(Operation.Kind.UPDATE, Operation.Kind.CHECK);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      "op":"increment","field":"n"                             | "by" is missing
      "op":"increment","field":"n","by":"1"                    | must be a number
      "op":"increment","field":"n","by":1,"fits":"long"        | int64
      "op":"increment","field":"n","by":1,"expectedVersion":1  | add a check
      "op":"require"                                           | "condition" is missing
      "value":{},"by":1                                        | Only an increment
      "op":"delete","condition":{"field":"n","kind":"number","is":1} | Only a require
      """)
  void aWrongOperationInAFileIsExplained(String members, String why) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> JsonIn.parse("{\"type\":\"t\",\"id\":1," + members + "}", Op::read))
        .withMessageContaining(why);
  }

  private static <N extends Number> String add(
      ResourceType<?> type, Field<N> field, N amount, String json)
      throws Increment.NotApplicableException {
    Op.Add op =
        (Op.Add) BatchRequest.builder().increment(type, "a", field, amount).build().ops().get(0);
    return op.addTo(ResourceContent.of(CompactJson.of(json), List.of())).value().text();
  }
}
