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

/** A reply's body, parsed as it arrives and given up once it is larger than any of a store's. */
final class BoundedJsonBody extends ForwardingSource {
  /** Counted after decompression. The largest real reply is little more than a request. */
  static final long MAX_BYTES = 4L * Limits.REQUEST_BYTES;

  private long bytes;

  private BoundedJsonBody(Response response) {
    super(response.body().source());
  }

  /** Returns the message, or nothing if the body is something else. */
  static <T> Optional<T> read(Response response, Function<JsonIn, T> reader) throws IOException {
    try {
      return Optional.of(
          JsonIn.reply(Okio.buffer(new BoundedJsonBody(response)).inputStream(), reader));
    } catch (UncheckedIOException e) {
      throw e.getCause();
    } catch (IllegalArgumentException e) {
      // The reason quotes the body, which may hold values or an echo of the token.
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
