package dev.stagebatch.http;

import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.regex.Pattern;
import okhttp3.Response;

/** Reads the {@code Retry-After} header, which holds a number of seconds or a date. */
final class RetryAfter {
  private static final String HEADER = "Retry-After";
  private static final Pattern SECONDS = Pattern.compile("\\d+");

  private RetryAfter() {}

  /** Returns how long the response asks the client to wait, or zero if it does not say. */
  static Duration of(Response response) {
    String value = response.header(HEADER);
    if (value != null && SECONDS.matcher(value).matches()) {
      // Parsing as a double accepts any number of digits, and the cast caps the value.
      return Duration.ofSeconds((int) Double.parseDouble(value));
    }
    Instant then = response.headers().getInstant(HEADER);
    if (then == null) {
      return Duration.ZERO;
    }
    // Compare with the sender's Date header, because the local clock may differ from the sender's.
    Instant now = Objects.requireNonNullElse(response.headers().getInstant("Date"), Instant.now());
    return then.isAfter(now) ? Duration.between(now, then) : Duration.ZERO;
  }

  /**
   * Rewrites a 503's {@code Retry-After} in a form that is safe for OkHttp. Whatever its settings,
   * OkHttp resends the request if the value is 0, and crashes if the value does not fit an int.
   */
  static Response normalizeForOkHttp(Response response) {
    if (response.code() != 503) {
      return response;
    }
    long seconds = Math.min(of(response).plusMillis(999).toSeconds(), Integer.MAX_VALUE);
    Response.Builder normalized = response.newBuilder().removeHeader(HEADER);
    return (seconds == 0 ? normalized : normalized.header(HEADER, Long.toString(seconds))).build();
  }
}
