package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.internal.json.JacksonVersionCheck;

/**
 * Turns values into JSON text and back. Implementations must be thread-safe. What they throw
 * reaches the caller as a {@link ValueMappingException}.
 *
 * @param <T> the class of the values
 */
public interface JsonCodec<T> {
  /** Returns one JSON value. */
  String encode(T value);

  /** Returns a fresh object, never null. */
  T decode(String json);

  /**
   * Returns a new mapper with the default codec's settings. Add your modules to it, and pass it to
   * {@link #of(ObjectMapper, Class)}.
   */
  static ObjectMapper defaultMapper() {
    return JacksonCodec.sharedMapper().copy();
  }

  /** Returns the default codec, for a generic type. */
  static <T> JsonCodec<T> of(TypeReference<T> type) {
    return of(JacksonCodec.sharedMapper(), type);
  }

  /** Returns a codec that uses your mapper as it is configured now. */
  static <T> JsonCodec<T> of(ObjectMapper mapper, Class<T> type) {
    JacksonVersionCheck.require();
    return new JacksonCodec<>(mapper, mapper.constructType(requireNonNull(type, "type")));
  }

  /** Returns a codec that uses your mapper as it is configured now, for a generic type. */
  static <T> JsonCodec<T> of(ObjectMapper mapper, TypeReference<T> type) {
    JacksonVersionCheck.require();
    return new JacksonCodec<>(mapper, mapper.constructType(requireNonNull(type, "type")));
  }
}
