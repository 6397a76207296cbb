package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.stagebatch.JsonCodec;
import java.util.ArrayList;
import java.util.List;
import org.assertj.core.api.recursive.comparison.ComparingFields;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each value comes back equal, or its class has had its warning by then. */
class ZooTest {
  static final long SEED = Long.getLong("stagebatch.seed", 1);
  private static final int VALUES = 60;

  @ParameterizedTest
  @MethodSource("dev.stagebatch.values.Specimen#whole")
  <T> void comesBackEqualInStrictMode(Specimen<T> specimen) {
    JsonCodec<T> codec = specimen.codec();
    for (T value : specimen.values(SEED, VALUES)) {
      String json = Warnings.strictly(() -> codec.encode(value));
      assertEqual(value, Warnings.strictly(() -> codec.decode(json)), json);
    }
  }

  @ParameterizedTest
  @MethodSource("dev.stagebatch.values.Lossy#all")
  void isWrittenAndWarnedOfOnceAsSoonAsItLosesSomething(Lossy.Case lossy) {
    assertThat(warningsOf(lossy.specimen())).singleElement().asString().contains(lossy.words());
  }

  private static <T> List<String> warningsOf(Specimen<T> specimen) {
    JsonCodec<T> codec = specimen.codec();
    List<String> warnings = new ArrayList<>();
    for (T value : specimen.values(SEED, VALUES)) {
      List<String> json = new ArrayList<>();
      warnings.addAll(Warnings.during(() -> json.add(codec.encode(value))));
      if (warnings.isEmpty()) {
        assertThat(catchThrowable(() -> assertEqual(value, codec.decode(json.get(0)), json.get(0))))
            .as("a loss before any warning")
            .isNull();
      }
    }
    return warnings;
  }

  static <T> void assertEqual(T value, T copy, String json) {
    assertThat(copy)
        .as(json)
        .hasSameClassAs(value)
        .usingRecursiveComparison()
        .withIntrospectionStrategy(ComparingFields.COMPARING_FIELDS)
        .ignoringFieldsMatchingRegexes("skipped.*", ".*\\$delegate")
        .isEqualTo(value);
  }
}
