package dev.stagebatch.internal.field;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.internal.json.JsonOut;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * An increment of a field with former paths or a default. Each row names the present path first.
 */
class IncrementFallbacksTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          n m     |     | {"n":40}                    | {"n":41}
          n m     | 7   | {"m":40}                    | {"m":41}
          n m k   |     | {"k":40,"x":1}              | {"k":41,"x":1}
          n m     |     | {"n":null,"m":40}           | {"n":null,"m":41}
          n m     |     | {"n":40,"m":null}           | {"n":41,"m":null}
          n m     |     | {}                          | {"n":1}
          n m     | 7   | {"x":1}                     | {"x":1,"n":8}
          n       | 0.5 | {"n":null}                  | {"n":1.5}
          n       | 7   | {"n":0}                     | {"n":1}
          n m     | 7   | {"m":null}                  | {"m":8}
          n m     |     | {"m":null,"n":null}         | {"m":null,"n":1}
          a.n n   |     | {"n":40}                    | {"n":41}
          a.n n   |     | {"a":{},"n":40}             | {"a":{},"n":41}
          a.n n   |     | {"a":{}}                    | {"a":{"n":1}}
          n a.n   |     | {"a":{"n":40}}              | {"a":{"n":41}}
          n a.n   |     | {"a":"text"}                | {"a":"text","n":1}
          a.n b.n |     | {"b":{}}                    | {"b":{"n":1}}
          a.n a   |     | {"a":40}                    | {"a":41}
          a.n a   |     | {"a":{"n":40}}              | {"a":{"n":41}}
          """)
  void itAddsWhereItFindsTheNumberAndMakesNoSecondOne(
      String paths, String orElse, String before, String after) throws Exception {
    assertThat(increment(paths, orElse, "1").applyTo(before)).isEqualTo(after);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          n m     |        | {"n":1,"m":1}            | two names
          n m k   |        | {"n":null,"m":1,"k":2}   | two names
          a.n n   |        | {"a":{"n":1},"n":2}      | two names
          n m     | 7      | {"n":"1","m":1}          | other than one number
          n m     |        | {"n":1,"m":"1"}          | other than one number
          n m     | 7      | {"m":[1]}                | other than one number
          a.n a.m | 7      | {}                       | parent is absent
          a.n m   | 7      | {"a":null}               | parent is absent
          a.n a.m |        | {"a":[{"m":1}]}          | an array
          n       | 1e9999 | {}                       | 1,000 digits
          """)
  void itFailsWhereItCannotBeSure(String paths, String orElse, String json, String reason) {
    for (String amount : List.of("1", "0")) {
      assertThatThrownBy(() -> increment(paths, orElse, amount).applyTo(json))
          .isInstanceOf(Increment.NotApplicableException.class)
          .hasMessageContaining(reason);
    }
  }

  @Test
  void addingZeroDoesNotStoreTheDefault() throws Exception {
    assertThat(increment("n m", "7", "0").applyTo("{}")).isEqualTo("{}");
  }

  @Test
  void aNewMemberMayGetAFormerNameAndNoOther() throws Exception {
    Increment former = new Increment(field("a.n a.m", "7"), "m", "1", NumericType.DECIMAL, false);

    assertThat(former.applyTo("{\"a\":{}}")).isEqualTo("{\"a\":{\"m\":8}}");
    assertThatThrownBy(() -> new Increment(field("n m", "7"), "x", "1", NumericType.DECIMAL, false))
        .hasMessageContaining("former path");
  }

  @Test
  void aSumFromTheDefaultMustFitToo() {
    Increment small = new Increment(field("n", "127"), null, "1", NumericType.named("int8"), true);

    assertThatThrownBy(() -> small.applyTo("{}")).hasMessageContaining("does not fit");
  }

  @Test
  void itsSizeCoversItsFormerPathsAndItsDefault() {
    Increment large = increment("n " + "é".repeat(900) + " m", "9".repeat(900), "1");

    byte[] written =
        JsonOut.bytes(
            out -> {
              large.writeMembers(out.begin());
              out.end();
            });

    assertThat(large.size()).isGreaterThanOrEqualTo(written.length);
  }

  private static Increment increment(String paths, String orElse, String amount) {
    return new Increment(field(paths, orElse), null, amount, NumericType.DECIMAL, false);
  }

  private static FieldDefinition field(String paths, String orElse) {
    List<String> all = List.of(paths.split(" ", -1));
    return new FieldDefinition(all.get(0), FieldKind.NUMBER, all.subList(1, all.size()), orElse);
  }
}
