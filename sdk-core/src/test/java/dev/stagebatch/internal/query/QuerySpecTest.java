package dev.stagebatch.internal.query;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QuerySpecTest {
  private static final int[] EDGES = {1, 2, 'a', 0xd7ff, 0xe000, 0xffff, 0x10000, 0x10ffff};

  private final Random random = new Random(8);

  @Test
  void idsAreOrderedAsTheirUtf8Bytes() {
    for (int i = 0; i < 20_000; i++) {
      String a = text(0);
      String b = text(0);
      assertThat(Integer.signum(ResourceKeys.ID_ORDER.compare(a, b)))
          .isEqualTo(Integer.signum(compareBytes(a, b)));
    }
  }

  @Test
  void theBoundsHoldExactlyTheIdsThatMeetTheConditions() {
    for (int i = 0; i < 100_000; i++) {
      QuerySpec range =
          QuerySpec.of("t").withPrefix(text(0)).withAfter(text(0)).withThrough(text(0));
      String id =
          (random.nextBoolean() ? range.prefix() : "") + text(range.prefix().isEmpty() ? 1 : 0);
      boolean meets =
          id.startsWith(range.prefix())
              && compareBytes(id, range.after()) > 0
              && (range.through().isEmpty() || compareBytes(id, range.through()) <= 0);

      boolean within =
          compareBytes(id, range.firstId()) >= 0
              && range.endId().map(end -> compareBytes(id, end) < 0).orElse(true);

      assertThat(within).isEqualTo(meets);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      10     | {"a":[{"x":1}],"x":1.0E1} | true
      0      | {"x":-0.0}                | true
      1      | {"x":1e99999999999}       | false
      1      | {"x":1e999999999}         | false
      10     | {"x":"10"}                | false
      "10"   | {"x":10}                  | false
      true   | {"x":"true"}              | false
      false  | {"x":false}               | true
      false  | {"x":null}                | false
      1      | {"a":{"x":1}}             | false
      1      | {"x":[1]}                 | false
      1      | ["x",1]                   | false
      """)
  void aConditionComparesOneTopLevelScalar(String wanted, String value, boolean matches) {
    assertThat(new UntypedFieldEquals("x", wanted).matches(value)).isEqualTo(matches);
  }

  private String text(int shortest) {
    int[] points =
        random.ints(random.nextInt(shortest, 3), 0, EDGES.length).map(i -> EDGES[i]).toArray();
    return new String(points, 0, points.length);
  }

  private static int compareBytes(String a, String b) {
    return Arrays.compareUnsigned(a.getBytes(UTF_8), b.getBytes(UTF_8));
  }
}
