package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.deser.std.StdDelegatingDeserializer;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.util.StdConverter;
import com.fasterxml.jackson.datatype.jsr310.deser.InstantDeserializer;
import dev.stagebatch.JsonCodec;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A text that looks like a time in UTC means what the user's own format says. */
class InstantFormatsTest {
  private static final String TEXT = "\"2024-03-04T09:00:00Z\"";

  record Plain(Instant at) {}

  record Formatted(
      @JsonFormat(pattern = "yyyy-dd-MM'T'HH:mm:ss'Z'", timezone = "UTC") Instant dayFirst,
      @JsonFormat(pattern = "yyyy-MM-dd'T'HH:mm:ss'Z'", timezone = "Asia/Tokyo")
          List<Instant> inTokyo,
      Instant plain) {}

  @Test
  void aPropertysOwnFormatDecides() {
    String json = "{\"dayFirst\":%s,\"inTokyo\":[%s],\"plain\":%s}".formatted(TEXT, TEXT, TEXT);

    assertThat(Codecs.of(Formatted.class).decode(json))
        .isEqualTo(
            new Formatted(
                Instant.parse("2024-04-03T09:00:00Z"),
                List.of(Instant.parse("2024-03-04T00:00:00Z")),
                Instant.parse("2024-03-04T09:00:00Z")));
  }

  /** Its copies are of Jackson's own class, but keep its format. */
  private static final class DayFirst extends InstantDeserializer<Instant> {
    private static final long serialVersionUID = 1;

    DayFirst() {
      super(INSTANT, DateTimeFormatter.ofPattern("yyyy-dd-MM'T'HH:mm:ssX"));
    }

    InstantDeserializer<Instant> copy() {
      return withLeniency(true);
    }
  }

  @Test
  void aFormatInTheUsersMapperDecides() {
    ObjectMapper mapper = mapperWith(Instant.class, new DayFirst().copy());

    assertThat(JsonCodec.of(mapper, Instant.class).decode(TEXT))
        .isEqualTo(Instant.parse("2024-04-03T09:00:00Z"));
  }

  @Test
  void aConverterInTheUsersMapperDecides() {
    StdConverter<String, Instant> anHourLater =
        new StdConverter<>() {
          @Override
          public Instant convert(String text) {
            return Instant.parse(text).plusSeconds(3600);
          }
        };
    ObjectMapper mapper = mapperWith(Instant.class, new StdDelegatingDeserializer<>(anHourLater));

    assertThat(JsonCodec.of(mapper, Plain.class).decode("{\"at\":" + TEXT + "}"))
        .isEqualTo(new Plain(Instant.parse("2024-03-04T10:00:00Z")));
  }

  @Test
  void aConverterMayAlsoReadATimeAsANumber() {
    StdConverter<String, Long> epochSeconds =
        new StdConverter<>() {
          @Override
          public Long convert(String text) {
            return Instant.parse(text).getEpochSecond();
          }
        };
    ObjectMapper mapper = mapperWith(Long.class, new StdDelegatingDeserializer<>(epochSeconds));

    assertThat(JsonCodec.of(mapper, Long.class).decode(TEXT)).isEqualTo(1_709_542_800L);
  }

  private static <T> ObjectMapper mapperWith(Class<T> type, JsonDeserializer<T> deserializer) {
    return JsonCodec.defaultMapper()
        .registerModule(new SimpleModule("user").addDeserializer(type, deserializer));
  }
}
