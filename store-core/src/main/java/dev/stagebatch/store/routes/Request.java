package dev.stagebatch.store.routes;

import java.io.InputStream;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An HTTP request.
 *
 * @param target the path and query as they were sent, not decoded
 * @param header gives a header's value by its name, in any case
 * @param body the body as it was sent, not decompressed
 */
public record Request(
    String method, String target, Function<String, @Nullable String> header, InputStream body) {

  public String path() {
    int mark = target.indexOf('?');
    return mark < 0 ? target : target.substring(0, mark);
  }

  /** Returns what follows the question mark, if anything. */
  public String query() {
    int mark = target.indexOf('?');
    return mark < 0 ? "" : target.substring(mark + 1);
  }
}
