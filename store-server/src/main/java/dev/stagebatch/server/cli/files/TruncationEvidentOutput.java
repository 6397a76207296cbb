package dev.stagebatch.server.cli.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/**
 * Buffers an export so that the written output always ends in the middle of a line until {@link
 * #finish()}. A killed process therefore never leaves a truncated file that looks complete.
 */
public final class TruncationEvidentOutput extends OutputStream {
  private static final String CUT_SHORT =
      "INCOMPLETE_EXPORT: resources are missing, so this file cannot be imported.\n";

  private final OutputStream target;
  private final byte[] buffer = new byte[1 << 16];
  private int size;
  private @Nullable IOException failure;

  public TruncationEvidentOutput(OutputStream target) {
    this.target = target;
  }

  @Override
  public void write(int oneByte) throws IOException {
    write(new byte[] {(byte) oneByte}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    for (int done = 0; done < length; ) {
      if (size == buffer.length) {
        send(middleOfALine());
      }
      int count = Math.min(length - done, buffer.length - size);
      System.arraycopy(bytes, offset + done, buffer, size, count);
      size += count;
      done += count;
    }
  }

  public void finish() throws IOException {
    send(size);
  }

  /** Appends a non-JSON line that prevents an import. If a write has failed, rethrows its error. */
  public void finishCutShort() throws IOException {
    if (failure != null) {
      throw failure;
    }
    boolean inLine = size > 0 && buffer[size - 1] != '\n';
    write((inLine ? "\n" + CUT_SHORT : CUT_SHORT).getBytes(UTF_8));
    finish();
  }

  private int middleOfALine() {
    int end = size - 1;
    while (end > 1 && (buffer[end] == '\n' || buffer[end - 1] == '\n')) {
      end--;
    }
    return end;
  }

  private void send(int count) throws IOException {
    try {
      target.write(buffer, 0, count);
    } catch (IOException e) {
      failure = e;
      throw e;
    }
    size -= count;
    System.arraycopy(buffer, count, buffer, 0, size);
  }
}
