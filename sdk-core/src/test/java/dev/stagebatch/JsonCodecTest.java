package dev.stagebatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import dev.stagebatch.internal.resource.StoredResource;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonCodecTest {
  record Line(int unitCount) {}

  record Order(String id, List<Line> lines) {}

  static class Animal {
    public String name = "Rex";
  }

  static final class Dog extends Animal {
    public int tricks = 3;
  }

  private static final ResourceType<Order> ORDER = ResourceType.of("order", Order.class, Order::id);
  private static final ResourceKey KEY = ORDER.key("o-1");

  static Stream<Object> values() {
    return Stream.of(
        new BigDecimal("10.10"),
        new BigDecimal("1E+3"),
        new BigDecimal("0.000"),
        new BigDecimal("1E-30"),
        new BigDecimal("1234567890123456789012345678901234567.890"),
        new BigDecimal("7".repeat(2000) + ".50"),
        new BigInteger("9".repeat(2000)),
        Long.MIN_VALUE,
        -0.0,
        0.1f,
        Double.MIN_VALUE,
        Double.NaN,
        "nul \0, lone " + (char) 0xd800 + ", pair 😀",
        OffsetDateTime.parse("2026-03-01T10:15:30.123456789+05:45"),
        ZonedDateTime.parse("2026-10-25T02:30+01:00[Europe/Paris]"),
        ZonedDateTime.parse("2026-10-25T02:30+02:00[Europe/Paris]"),
        Instant.parse("1969-12-31T23:59:59.000000001Z"),
        LocalDate.parse("2026-02-28"),
        LocalDateTime.parse("2026-02-28T00:00"),
        Duration.ofNanos(-1),
        Period.of(1, 14, 0),
        new UUID(1, 2));
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("values")
  void valuesComeBackAsTheyWentIn(Object value) {
    assertThat(throughTheDefaultCodec(value.getClass(), value)).isEqualTo(value);
  }

  @Test
  void jacksonsOwnDefaultsWouldLoseDigitsAndRefuseLongNumbers() throws Exception {
    ObjectMapper plain = new ObjectMapper();

    assertThat(plain.readTree("[10.10]")).hasToString("[10.1]");
    assertThat(plain.readTree("{\"a\":1,\"a\":2} 3")).hasToString("{\"a\":2}");
    assertThatThrownBy(() -> plain.readTree("9".repeat(2000))).hasMessageContaining("exceeds");
  }

  @Test
  void untypedNumbersKeepTheirDigitsAndScale() {
    String json = "{\"a\":10.10,\"b\":1E+3,\"c\":0.1234567890123456789012345}";
    JsonCodec<JsonNode> tree = JsonCodec.of(new TypeReference<JsonNode>() {});
    JsonCodec<Map<String, Object>> map = JsonCodec.of(new TypeReference<Map<String, Object>>() {});

    assertThat(tree.encode(tree.decode(json))).isEqualTo(json);
    assertThat(map.encode(map.decode(json))).isEqualTo(json);
  }

  @Test
  void timesAreStoredAsTextThatOtherProgramsRead() {
    assertThat(
            JsonCodec.of(new TypeReference<List<Object>>() {})
                .encode(List.of(Instant.EPOCH, Duration.ofSeconds(90))))
        .isEqualTo("[\"1970-01-01T00:00:00Z\",\"PT1M30S\"]");
  }

  @Test
  void readingIgnoresFieldsThatTheClassLacks() {
    assertThat(
            ORDER.decode(
                new StoredResource(KEY, 1, "{\"id\":\"o-1\",\"extra\":{\"a\":[1]},\"lines\":[]}")))
        .isEqualTo(new Order("o-1", List.of()));
  }

  @Test
  void aSubclassKeepsItsFields() {
    assertThat(JsonCodec.of(JsonCodec.defaultMapper(), Animal.class).encode(new Dog()))
        .contains("\"tricks\":3");
  }

  @ParameterizedTest
  @ValueSource(strings = {"1.5", "\"many\"", "3000000000", "{}"})
  void aFieldThatDoesNotFitIsNamedWithItsResource(String count) {
    assertThatThrownBy(
            () ->
                ORDER.decode(
                    new StoredResource(
                        KEY, 1, "{\"lines\":[{\"unitCount\":1},{\"unitCount\":" + count + "}]}")))
        .isInstanceOf(ValueMappingException.class)
        .hasMessageContainingAll("order/o-1", "lines[1].unitCount");
  }

  @Test
  void aStoredNullIsAMappingFailureAndNotAnAbsence() {
    assertThatThrownBy(() -> ORDER.decode(new StoredResource(KEY, 1, "null")))
        .isInstanceOf(ValueMappingException.class);
  }

  @Test
  void aValueThatCannotBeWrittenIsNamedWithItsField() {
    ResourceType<Object> any = ResourceType.of("any", Object.class, value -> "x");

    assertThatThrownBy(() -> BatchRequest.builder().write(any, Map.of("lock", new Object())))
        .isInstanceOf(ValueMappingException.class)
        .hasMessageContainingAll("any/x", "'lock'");
  }

  @Test
  void anOwnMapperDecidesTheSpelling() {
    ObjectMapper snake =
        new ObjectMapper().setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE);
    JsonCodec<List<Line>> lines = JsonCodec.of(snake, new TypeReference<List<Line>>() {});

    assertThat(JsonCodec.of(snake, Line.class).encode(new Line(2))).isEqualTo("{\"unit_count\":2}");
    assertThat(lines.decode("[{\"unit_count\":2}]")).containsExactly(new Line(2));
  }

  private static <T> T throughTheDefaultCodec(Class<T> valueClass, Object value) {
    ResourceType<T> type = ResourceType.of("value", valueClass, any -> "v");
    Operation write =
        BatchRequest.builder().write(type, valueClass.cast(value)).build().operations().get(0);
    return type.decode(new StoredResource(write.key(), 1, write.json().orElseThrow()));
  }
}
