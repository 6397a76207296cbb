package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.stagebatch.JsonCodec;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.assertj.core.api.recursive.comparison.ComparingFields;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each value comes back equal, or its class has had its warning by then. */
class ZooTest {
  private static final long SEED = Long.getLong("stagebatch.seed", 1);
  private static final int VALUES = 60;

  static Stream<Specimen<?>> whole() {
    return Stream.of(Survivors.all(), Repaired.all()).flatMap(Collection::stream);
  }

  @ParameterizedTest
  @MethodSource("whole")
  <T> void comesBackEqualWithNoWarning(Specimen<T> specimen) {
    JsonCodec<T> codec = specimen.codec();

    for (T value : specimen.values(SEED, VALUES)) {
      assertThat(Warnings.during(() -> assertComesBack(value, codec, codec.encode(value))))
          .isEmpty();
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
        assertThat(catchThrowable(() -> assertComesBack(value, codec, json.get(0))))
            .as("a loss before any warning")
            .isNull();
      }
    }
    return warnings;
  }

  private static <T> void assertComesBack(T value, JsonCodec<T> codec, String json) {
    T copy = codec.decode(json);
    assertThat(copy)
        .as(json)
        .hasSameClassAs(value)
        .usingRecursiveComparison()
        .withIntrospectionStrategy(ComparingFields.COMPARING_FIELDS)
        .ignoringFieldsMatchingRegexes("skipped.*", ".*\\$delegate")
        .isEqualTo(value);
  }
}
