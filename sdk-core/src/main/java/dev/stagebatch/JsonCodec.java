package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;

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

  /** Returns the default codec, for a generic type. */
  static <T> JsonCodec<T> of(TypeReference<T> type) {
    return of(JacksonCodec.LOSSLESS, type);
  }

  /** Returns a codec that uses your mapper as it is configured now. */
  static <T> JsonCodec<T> of(ObjectMapper mapper, Class<T> type) {
    return new JacksonCodec<>(mapper, mapper.constructType(requireNonNull(type, "type")));
  }

  /** Returns a codec that uses your mapper as it is configured now, for a generic type. */
  static <T> JsonCodec<T> of(ObjectMapper mapper, TypeReference<T> type) {
    return new JacksonCodec<>(mapper, mapper.constructType(requireNonNull(type, "type")));
  }
}
