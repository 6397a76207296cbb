package dev.stagebatch.http;

import java.util.Map;
import java.util.regex.Pattern;
import okhttp3.Headers;

/** A trace's baggage holds any text of the application's callers, and must not fail a call. */
final class TraceHeaders {
  private static final Pattern NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");
  private static final Pattern VALUE = Pattern.compile("[\\t -~]*");

  /** The server takes 16 KiB in all. The rest is for the URL, the token and the other headers. */
  private static final int MOST_BYTES = 12 * 1024;

  private TraceHeaders() {}

  /** Leaves out each header that HTTP cannot carry, or that there is no room for. */
  static Headers sendable(Map<String, String> headers) {
    Headers.Builder sendable = new Headers.Builder();
    int room = MOST_BYTES;
    for (Map.Entry<String, String> header : headers.entrySet()) {
      String name = header.getKey();
      String value = header.getValue(); // a propagator may give null
      int bytes = (name + ": " + value + "\r\n").length();
      if (value != null
          && bytes <= room
          && NAME.matcher(name).matches()
          && VALUE.matcher(value).matches()) {
        sendable.set(name, value);
        room -= bytes;
      }
    }
    return sendable.build();
  }
}
