package dev.stagebatch.store.routes;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.function.Function;
import java.util.zip.GZIPInputStream;

/** Decompresses a request body and limits its size. Reads throw only {@link ProblemException}. */
public final class DecompressingBodyStream extends InputStream {
  private final InputStream source;
  private final Function<Throwable, ProblemException> failure;
  private long size;

  private DecompressingBodyStream(
      InputStream source, Function<Throwable, ProblemException> failure) {
    this.source = source;
    this.failure = failure;
  }

  /** Throws if a body's declared size, or the size read so far, exceeds the request limit. */
  public static void checkSize(long bytes) {
    if (bytes > Limits.REQUEST_BYTES) {
      throw new ProblemException(
          ProblemCode.TOO_LARGE,
          "A request may take at most 16 MiB, before and after decompression."
              + " Stage a larger batch in parts.");
    }
  }

  /** Wraps the raw body {@code sent}. Closing the decoder leaves {@code sent} open. */
  public static DecompressingBodyStream open(InputStream sent, boolean gzip) {
    DecompressingBodyStream body =
        new DecompressingBodyStream(sent, DecompressingBodyStream::cutShort);
    try {
      return gzip
          ? new DecompressingBodyStream(
              new GZIPInputStream(body, 8192), DecompressingBodyStream::notGzip)
          : body;
    } catch (IOException e) {
      throw notGzip(e);
    }
  }

  /** Returns the error for a body cut off by a failed connection. The client may safely retry. */
  public static ProblemException cutShort(Throwable cause) {
    return new ProblemException(
        ProblemCode.UNAVAILABLE, "The request's body did not arrive whole. Send it again.", cause);
  }

  static <T> T decode(InputStream sent, boolean gzip, Function<JsonIn, T> reader) {
    return JsonIn.request(open(sent, gzip), reader);
  }

  /** Decodes a body, and treats an empty body as an empty JSON object. */
  static <T> T decodeOrEmpty(InputStream sent, boolean gzip, Function<JsonIn, T> reader) {
    try (PushbackInputStream body = new PushbackInputStream(open(sent, gzip))) {
      int first = body.read();
      if (first < 0) {
        return JsonIn.parse("{}", reader);
      }
      body.unread(first);
      return JsonIn.request(body, reader);
    } catch (IOException e) {
      throw cutShort(e);
    }
  }

  @Override
  public int read() {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) {
    try {
      int count = source.read(bytes, offset, length);
      size += Math.max(count, 0);
      checkSize(size);
      return count;
    } catch (IOException | StackOverflowError e) { // GZIPInputStream recurses per empty member
      throw failure.apply(e);
    }
  }

  @Override
  public void close() throws IOException {
    if (source instanceof GZIPInputStream) {
      source.close(); // frees native memory, and leaves the transport's stream open
    }
  }

  /** Always reports raw data as available, or GZIPInputStream would skip further gzip members. */
  @Override
  public int available() {
    return source instanceof GZIPInputStream ? 0 : 1;
  }

  private static ProblemException notGzip(Throwable cause) {
    return new ProblemException(
        ProblemCode.INVALID_REQUEST,
        "Content-Encoding is gzip, but the body is not valid gzip.",
        cause);
  }
}
