package dev.stagebatch.http;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.RequestFailure;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.function.LongFunction;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** Copies an export to the caller's stream, and checks that it has the announced line count. */
final class ExportDownload implements StoreCallSpec.ReplyReader<Long> {
  private final LongFunction<OutputStream> target;
  private long expectedLines;
  private long lines;

  ExportDownload(LongFunction<OutputStream> target) {
    this.target = target;
  }

  @Override
  public Long read(Response response) throws IOException, RequestFailure {
    if (!response.isSuccessful()) {
      throw ErrorReplyClassifier.of(ErrorReplyClassifier.problem(response), response);
    }
    String count = response.header(HttpNames.COUNT_HEADER);
    if (count == null || !count.matches("\\d{1,18}")) {
      throw ErrorReplyClassifier.foreign(response);
    }
    expectedLines = Long.parseLong(count);
    try {
      copy(response.body().byteStream(), target.apply(expectedLines));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return lines;
  }

  /** Throws {@link IOException} only if writing fails. A failed read is a request failure. */
  private void copy(InputStream source, OutputStream out) throws IOException, RequestFailure {
    byte[] buffer = new byte[8192];
    for (int length = fill(buffer, source); length > 0; length = fill(buffer, source)) {
      for (int i = 0; i < length; i++) {
        lines += buffer[i] == '\n' ? 1 : 0;
      }
      boolean insideLine = buffer[length - 1] != '\n';
      if (lines + (insideLine ? 1 : 0) > expectedLines) {
        throw new RequestFailure(
            RequestFailure.Category.REFUSED,
            "The export goes on past the "
                + SafeText.count(expectedLines, "line")
                + " that it announced.");
      }
      out.write(buffer, 0, length);
    }
    if (lines < expectedLines) {
      throw cutShort(null);
    }
  }

  private int fill(byte[] buffer, InputStream source) throws RequestFailure {
    try {
      return source.read(buffer);
    } catch (IOException e) {
      throw cutShort(e);
    }
  }

  private RequestFailure cutShort(@Nullable IOException cause) {
    // The export is not retried: a retry would read another snapshot, and the caller's stream
    // cannot be rewound.
    return new RequestFailure(
        RequestFailure.Category.UNAVAILABLE,
        "The export was cut short after %s of %s. Throw it away and export again."
            .formatted(SafeText.count(lines, "line"), expectedLines),
        cause);
  }
}
