package dev.stagebatch;

import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import dev.stagebatch.internal.wire.Limits;
import java.io.UncheckedIOException;

final class JacksonCodec<T> implements JsonCodec<T> {
  /** Jackson's defaults round numbers and move times to UTC. This mapper keeps both as they are. */
  static final ObjectMapper LOSSLESS =
      JsonMapper.builder(new JsonFactoryBuilder().streamReadConstraints(Limits.PARSER).build())
          .addModule(new JavaTimeModule())
          .addModule(new SimpleModule().setDeserializerModifier(new AbsentPrimitives()))
          .enable(JsonParser.Feature.USE_FAST_BIG_NUMBER_PARSER)
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .enable(SerializationFeature.WRITE_DATES_WITH_ZONE_ID)
          .enable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
          .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
          .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
          .disable(DeserializationFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS)
          .disable(SerializationFeature.WRITE_DURATIONS_AS_TIMESTAMPS)
          .build();

  private final ObjectReader reader;
  private final ObjectWriter writer;

  JacksonCodec(ObjectMapper mapper, JavaType type) {
    reader = mapper.readerFor(type);
    // Writing a subclass as its declared class would drop its fields.
    writer = type.hasGenericTypes() ? mapper.writerFor(type) : mapper.writer();
  }

  @Override
  public String encode(T value) {
    try {
      return writer.writeValueAsString(value);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public T decode(String json) {
    try {
      return reader.readValue(json);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }
}
