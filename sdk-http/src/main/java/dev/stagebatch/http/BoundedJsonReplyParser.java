package dev.stagebatch.http;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.JsonIn;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.function.Function;
import okhttp3.Response;
import okio.Buffer;
import okio.ForwardingSource;
import okio.Okio;

/** Parses a JSON response body, and stops if the body exceeds a size limit. */
final class BoundedJsonReplyParser extends ForwardingSource {
  /** Applies after decompression. A store's largest reply barely exceeds the request limit. */
  static final long MAX_BYTES = 4L * Limits.REQUEST_BYTES;

  /** A reply that declares at most this length, as a page does, is read whole and then parsed. */
  private static final long BUFFERED_BYTES = 2L * Limits.MIB;

  private long bytes;

  private BoundedJsonReplyParser(Response response) {
    super(response.body().source());
  }

  /** Returns the parsed body, or empty if the body is too large or is not the expected JSON. */
  static <T> Optional<T> read(Response response, Function<JsonIn, T> reader) throws IOException {
    try {
      long length = response.body().contentLength();
      return Optional.of(
          length >= 0 && length <= BUFFERED_BYTES
              ? JsonIn.reply(response.body().bytes(), reader)
              : JsonIn.reply(
                  Okio.buffer(new BoundedJsonReplyParser(response)).inputStream(), reader));
    } catch (UncheckedIOException e) {
      throw e.getCause();
    } catch (IllegalArgumentException e) {
      // The exception is dropped because it quotes the body, which may contain values or the token.
      return Optional.empty();
    }
  }

  @Override
  public long read(Buffer sink, long byteCount) throws IOException {
    long read = super.read(sink, byteCount);
    bytes += Math.max(0, read);
    if (bytes > MAX_BYTES) {
      throw new IllegalArgumentException("The reply is too large to be a store's.");
    }
    return read;
  }
}
