package dev.stagebatch.server.cli.files;

import java.io.IOException;
import java.io.Reader;

/**
 * Normalizes JSON text: converts line endings to LF, and drops or blanks byte-order marks and DOS
 * end-of-file marks, even in the middle of concatenated files. JSON strings are not changed.
 */
final class JsonFileCleaningReader extends Reader {
  private static final char BYTE_ORDER_MARK = 0xFEFF;
  private static final char DOS_END_OF_FILE = 0x1A;

  private final Reader source;
  private char previous = '\n';
  private boolean inString;
  private boolean escaped;

  JsonFileCleaningReader(Reader source) {
    this.source = source;
  }

  @Override
  public int read(char[] text, int offset, int length) throws IOException {
    int end = offset;
    while (end == offset && length > 0) {
      int count = source.read(text, offset, length);
      if (count < 0) {
        return -1;
      }
      for (int i = offset; i < offset + count; i++) {
        char c = text[i];
        boolean redundant = c == '\n' ? previous == '\r' : c == BYTE_ORDER_MARK && previous == '\n';
        previous = c;
        if (!redundant) {
          text[end++] = tidy(c);
        }
      }
    }
    return end - offset;
  }

  @Override
  public void close() throws IOException {
    source.close();
  }

  private char tidy(char c) {
    if (inString) {
      inString = escaped || c != '"';
      escaped = !escaped && c == '\\';
      return c;
    }
    inString = c == '"';
    return c == '\r' ? '\n' : c == BYTE_ORDER_MARK || c == DOS_END_OF_FILE ? ' ' : c;
  }
}
