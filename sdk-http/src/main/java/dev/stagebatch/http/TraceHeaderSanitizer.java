package dev.stagebatch.http;

import java.util.Map;
import java.util.regex.Pattern;
import okhttp3.Headers;

/** Filters trace headers, whose baggage can hold any text, so that they never fail a request. */
final class TraceHeaderSanitizer {
  private static final Pattern NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");
  private static final Pattern VALUE = Pattern.compile("[\\t -~]*");

  /** The server accepts 16 KiB of headers. 4 KiB are left for the URL, the token and the rest. */
  private static final int MAX_BYTES = 12 * 1024;

  private TraceHeaderSanitizer() {}

  /** Returns the headers, except those that are invalid in HTTP or would exceed the limit. */
  static Headers sendable(Map<String, String> headers) {
    Headers.Builder sendable = new Headers.Builder();
    int bytesLeft = MAX_BYTES;
    for (Map.Entry<String, String> header : headers.entrySet()) {
      String name = header.getKey();
      String value = header.getValue(); // a trace propagator may set null
      int bytes = (name + ": " + value + "\r\n").length();
      if (value != null
          && bytes <= bytesLeft
          && NAME.matcher(name).matches()
          && VALUE.matcher(value).matches()) {
        sendable.set(name, value);
        bytesLeft -= bytes;
      }
    }
    return sendable.build();
  }
}
