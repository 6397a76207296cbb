package dev.stagebatch.store.routes;

import static java.util.Objects.requireNonNullElse;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.Route;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Parses the values in a request's query string and headers. */
final class RequestParameters {
  private RequestParameters() {}

  /** Returns the route's query parameter. Any other is refused rather than silently ignored. */
  static @Nullable String of(Route route, String query) {
    if (query.isEmpty()) {
      return null;
    }
    String prefix = route.parameter() + "=";
    if (route.parameter().isEmpty() || !query.startsWith(prefix) || query.contains("&")) {
      throw new IllegalArgumentException(
          "This route takes %s, but the query is %s."
              .formatted(
                  route.parameter().isEmpty()
                      ? "no query parameter"
                      : "only the query parameter " + route.parameter(),
                  SafeText.quoted(query)));
    }
    return Route.decode(query.substring(prefix.length()));
  }

  /** Parses a non-negative whole number, and returns 0 if the text is null. */
  static long number(String name, @Nullable String text) {
    if (text == null) {
      return 0;
    }
    long number;
    try {
      number = Long.parseLong(text);
    } catch (NumberFormatException e) {
      number = -1;
    }
    if (number < 0) {
      throw new IllegalArgumentException(
          name + " must be a whole number from 0 up, not " + SafeText.quoted(text) + ".");
    }
    return number;
  }

  static Duration millis(String name, @Nullable String text, Duration cap) {
    return Duration.ofMillis(Math.min(number(name, text), cap.toMillis()));
  }

  static Instant time(String name, @Nullable String text) {
    String given = requireNonNullElse(text, "");
    try {
      return Instant.parse(given);
    } catch (DateTimeException e) {
      throw new IllegalArgumentException(
          name
              + " must be a time such as 2024-03-15T10:30:00Z, not "
              + SafeText.quoted(given)
              + ".",
          e);
    }
  }
}
