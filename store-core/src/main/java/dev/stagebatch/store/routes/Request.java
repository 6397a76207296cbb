package dev.stagebatch.store.routes;

import java.io.InputStream;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An HTTP request, independent of the server library that received it.
 *
 * @param target the path and query as they were sent, not decoded
 * @param header looks up a header's value by its name, ignoring case
 * @param body the body as it was sent, not decompressed
 */
public record Request(
    String method, String target, Function<String, @Nullable String> header, InputStream body) {

  public String path() {
    int mark = target.indexOf('?');
    return mark < 0 ? target : target.substring(0, mark);
  }

  /** Returns the query string without its question mark, or an empty string if there is none. */
  public String query() {
    int mark = target.indexOf('?');
    return mark < 0 ? "" : target.substring(mark + 1);
  }
}
