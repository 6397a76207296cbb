package dev.stagebatch.values;

import com.fasterxml.jackson.core.type.TypeReference;
import dev.stagebatch.JsonCodec;
import java.lang.reflect.Type;

final class Codecs {
  private Codecs() {}

  /** Returns the default codec for a class. */
  static <T> JsonCodec<T> of(Class<T> type) {
    return JsonCodec.of(
        new TypeReference<T>() {
          @Override
          public Type getType() {
            return type;
          }
        });
  }
}
