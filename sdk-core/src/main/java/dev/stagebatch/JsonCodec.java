package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.internal.json.JacksonVersionCheck;

/**
 * Converts values to and from JSON text. Implementations must be thread-safe. The client wraps a
 * codec's exceptions in {@link ValueMappingException}.
 *
 * @param <T> the class of the values
 */
public interface JsonCodec<T> {
  /** Encodes the value as a single JSON value. */
  String encode(T value);

  /** Decodes the JSON into a new object. The result must not be null. */
  T decode(String json);

  /**
   * Returns a new mapper with the default codec's settings. Add your modules to it, and pass it to
   * {@link #of(ObjectMapper, Class)}.
   */
  static ObjectMapper defaultMapper() {
    return JacksonCodec.sharedMapper().copy();
  }

  /** Returns a codec with the default settings for a generic type. */
  static <T> JsonCodec<T> of(TypeReference<T> type) {
    return of(JacksonCodec.sharedMapper(), type);
  }

  /** Returns a codec that uses your mapper. Finish configuring the mapper before this call. */
  static <T> JsonCodec<T> of(ObjectMapper mapper, Class<T> type) {
    JacksonVersionCheck.require();
    return new JacksonCodec<>(mapper, mapper.constructType(requireNonNull(type, "type")));
  }

  /** Returns a codec that uses your mapper for a generic type. Configure the mapper first. */
  static <T> JsonCodec<T> of(ObjectMapper mapper, TypeReference<T> type) {
    JacksonVersionCheck.require();
    return new JacksonCodec<>(mapper, mapper.constructType(requireNonNull(type, "type")));
  }
}
