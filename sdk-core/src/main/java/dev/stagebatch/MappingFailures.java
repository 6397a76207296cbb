package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonMappingException;
import dev.stagebatch.internal.common.SafeText;
import java.io.UncheckedIOException;

/** Wraps a codec's failure in an exception whose message names the resource and the field. */
final class MappingFailures {
  private MappingFailures() {}

  static ValueMappingException of(String verb, ResourceKey key, RuntimeException failure) {
    Throwable cause =
        failure instanceof UncheckedIOException io ? requireNonNull(io.getCause()) : failure;
    String where = "";
    String why = String.valueOf(cause.getMessage());
    if (cause instanceof JsonMappingException mapping) {
      why = String.valueOf(mapping.getOriginalMessage());
      where = mapping.getPath().isEmpty() ? "" : " at field '" + path(mapping) + "'";
    }
    return new ValueMappingException(
        "Cannot " + verb + " " + key + SafeText.printable(where + ": " + why), cause);
  }

  private static String path(JsonMappingException failure) {
    StringBuilder path = new StringBuilder();
    for (JsonMappingException.Reference step : failure.getPath()) {
      if (step.getFieldName() == null) {
        path.append('[').append(step.getIndex()).append(']');
      } else {
        path.append(path.isEmpty() ? "" : ".").append(step.getFieldName());
      }
    }
    return path.toString();
  }
}
