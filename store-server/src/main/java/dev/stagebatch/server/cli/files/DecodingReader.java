package dev.stagebatch.server.cli.files;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.util.HexFormat;
import java.util.Map;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a plain or gzipped file, in a detected Unicode encoding or a given charset. Unlike the
 * JDK's reader, this class returns every character before an invalid byte, so the parser reports
 * the error on the right line.
 */
public final class DecodingReader extends Reader {
  private static final int BUFFER_SIZE = 1 << 16;

  /** Error messages for binary formats that users mistake for text, by magic number in hex. */
  private static final Map<String, String> BINARY_FORMATS =
      Map.of(
          "504b0304", "a zip file, as .xlsx and .ods are too. Unpack it, or save the sheet as CSV",
          "d0cf11e0", "an Excel 97 workbook. Save the sheet as CSV",
          "fd377a58", "compressed with xz. Unpack it, or use gzip",
          "28b52ffd", "compressed with zstd. Unpack it, or use gzip",
          "425a6839", "compressed with bzip2. Unpack it, or use gzip");

  private final InputStream source;
  private final CharsetDecoder decoder;
  private final ByteBuffer bytes = ByteBuffer.allocate(BUFFER_SIZE).flip();
  private CharBuffer chars = CharBuffer.allocate(BUFFER_SIZE).flip();
  private boolean ended;
  private @Nullable IOException deferred;

  private DecodingReader(InputStream source, Charset charset) {
    this.source = source;
    this.decoder = charset.newDecoder();
  }

  /** Opens a reader. A byte-order mark overrides the given charset. */
  public static DecodingReader of(InputStream file, @Nullable Charset given) throws IOException {
    InputStream source = new BufferedInputStream(file, BUFFER_SIZE);
    if (GzipCompressorInputStream.matches(start(source), 2)) {
      // The JDK's GZIPInputStream mistakes a delayed or damaged gzip member for the end of file.
      source =
          new BufferedInputStream(
              GzipCompressorInputStream.builder()
                  .setInputStream(source)
                  .setDecompressConcatenated(true)
                  .get());
    }
    byte[] start = start(source);
    String hex = HexFormat.of().formatHex(start);
    if (BINARY_FORMATS.containsKey(hex)) {
      throw new BadFileException("it is " + BINARY_FORMATS.get(hex) + ".");
    }
    boolean isMarked = hex.matches("(efbbbf|feff|fffe|0000feff).*");
    return new DecodingReader(source, given == null || isMarked ? charset(start) : given);
  }

  /**
   * Returns at least {@code wanted} leading characters without consuming them, or fewer at the end
   * or an error. Invalid bytes appear as U+FFFD, and only a later read throws. Call before reading.
   */
  public String peek(int wanted) {
    StringBuilder head = new StringBuilder();
    CharSequence beyond = "";
    try {
      while (head.length() < wanted && decode()) {
        head.append(chars);
      }
    } catch (IOException e) {
      deferred = e;
    } catch (IllegalArgumentException badByte) {
      beyond = decoder.charset().decode(bytes.duplicate()); // a later read still throws
    }
    chars = CharBuffer.allocate(Math.max(BUFFER_SIZE, head.length())).append(head).flip();
    return head.append(beyond).toString();
  }

  @Override
  public int read(char[] target, int offset, int length) throws IOException {
    if (!chars.hasRemaining() && !decode()) {
      return -1;
    }
    int count = Math.min(length, chars.remaining());
    chars.get(target, offset, count);
    return count;
  }

  @Override
  public void close() throws IOException {
    source.close();
  }

  private boolean decode() throws IOException {
    if (deferred != null) {
      throw deferred;
    }
    while (true) {
      CoderResult result = decoder.decode(bytes, chars.clear(), ended);
      if (chars.flip().hasRemaining()) {
        return true;
      } else if (result.isError()) {
        throw new IllegalArgumentException(
            "The text is not valid %s at the byte 0x%02X. Save the whole file as UTF-8, or name its encoding, as in --encoding windows-1252."
                .formatted(decoder.charset(), bytes.get(bytes.position())));
      } else if (ended) {
        return false;
      }
      bytes.compact();
      int count = source.read(bytes.array(), bytes.position(), bytes.remaining());
      ended = count < 0;
      bytes.position(bytes.position() + Math.max(count, 0)).flip();
    }
  }

  /** Returns the first four bytes without consuming them, padded with spaces if there are fewer. */
  private static byte[] start(InputStream source) throws IOException {
    byte[] start = {' ', ' ', ' ', ' '};
    source.mark(start.length);
    source.readNBytes(start, 0, start.length);
    source.reset();
    return start;
  }

  /** Detects the encoding from a byte-order mark, or from the zero bytes of leading ASCII text. */
  private static Charset charset(byte[] start) {
    int first = ByteBuffer.wrap(start).getChar(0);
    int second = ByteBuffer.wrap(start).getChar(2);
    if (first == 0) {
      return Charset.forName("UTF-32BE");
    } else if (first == 0xFEFF || start[0] == 0) {
      return UTF_16BE;
    } else if (first == 0xFFFE || start[1] == 0) {
      return second == 0 ? Charset.forName("UTF-32LE") : UTF_16LE;
    }
    return UTF_8;
  }
}
