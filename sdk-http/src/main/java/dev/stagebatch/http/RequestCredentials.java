package dev.stagebatch.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.protocol.RequestFailure;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import okhttp3.Request;

/** The credentials of one request. This class also keeps them out of error messages. */
final class RequestCredentials {
  static final String HEADER = "Authorization";
  static final String PROXY_HEADER = "Proxy-Authorization";

  private static final RequestCredentials NONE = new RequestCredentials("", "");

  /** Shorter credentials are not masked, because they would match inside ordinary words. */
  private static final int MIN_SECRET_LENGTH = 4;

  private final String scheme;
  private final String secret;

  private RequestCredentials(String scheme, String secret) {
    this.scheme = scheme;
    this.secret = secret;
  }

  static RequestCredentials bearer(String token) {
    String secret = requireNonNull(token, "token").strip();
    boolean valid = !secret.isEmpty();
    for (int i = 0; valid && i < secret.length(); i++) {
      valid = secret.charAt(i) > ' ' && secret.charAt(i) <= '~';
    }
    if (!valid) {
      throw new IllegalArgumentException(
          "A token must be one or more visible ASCII characters, with no space or line break"
              + " inside. Give it without \"Bearer\".");
    }
    return new RequestCredentials("Bearer ", secret);
  }

  static RequestCredentials basic(String user, String password) {
    byte[] pair = (user + ":" + password).getBytes(UTF_8);
    return user.isEmpty() && password.isEmpty()
        ? NONE
        : new RequestCredentials("Basic ", Base64.getEncoder().encodeToString(pair));
  }

  /** Returns the request's credentials, including any from an authenticator or interceptor. */
  static List<RequestCredentials> in(Request request) {
    return Stream.of(HEADER, PROXY_HEADER)
        .flatMap(name -> request.headers(name).stream())
        .map(value -> new RequestCredentials("", value.substring(value.indexOf(' ') + 1)))
        .toList();
  }

  Request.Builder addTo(Request.Builder request) {
    return secret.isEmpty() ? request : request.header(HEADER, scheme + secret);
  }

  /** Masks the secret in a failure, which may quote a server that echoed the request. */
  RequestFailure hideIn(RequestFailure failure) {
    if (secret.length() < MIN_SECRET_LENGTH) {
      return failure;
    }
    Throwable cause = failure.getCause();
    return new RequestFailure(
        failure.category(),
        failure.reason().replace(secret, "***"),
        cause != null && cause.toString().contains(secret) ? null : cause,
        failure.retryAfter());
  }
}
