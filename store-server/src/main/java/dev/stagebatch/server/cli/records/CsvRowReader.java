package dev.stagebatch.server.cli.records;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.server.cli.files.BadFileException;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.Iterator;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** Reads a CSV table's rows, starting at the header, and tracks their line numbers. */
final class CsvRowReader {
  /** The maximum row length: twice the size limit of a value, since CSV doubles each quote. */
  private static final int MAX_ROW_CHARS = 2 * Limits.VALUE_BYTES;

  private final CountingReader text;
  private final CSVParser parser;
  private final Iterator<CSVRecord> rows;
  private final int firstLine;
  private int line;
  private long start;
  private boolean hasQuotedCells;

  CsvRowReader(Reader source, CsvHeader header) throws IOException {
    text = new CountingReader(source);
    for (long left = header.offset(); left > 0; ) {
      left -= text.skip(left);
    }
    parser = CSVParser.parse(text, header.format());
    rows = parser.iterator();
    firstLine = header.line();
  }

  /** Returns the next row's cells, or null at the end. */
  String @Nullable [] next() {
    line = Math.toIntExact(firstLine + parser.getCurrentLineNumber());
    start = text.chars;
    try {
      return rows.hasNext() ? rows.next().values() : null;
    } catch (UncheckedIOException e) {
      if (!(e.getCause() instanceof CSVException)) {
        throw BadFileException.unreadable(requireNonNull(e.getCause()));
      }
      boolean isUnclosed = String.valueOf(e.getCause().getMessage()).contains("EOF");
      throw new BadFileException(
          "line %s: %s Put such a cell in quotes, and double each quote inside it. Any program that saves CSV does that."
              .formatted(
                  line,
                  isUnclosed
                      ? "A cell starts with a quote that is never closed."
                      : "Text follows a cell's closing quote."),
          e);
    }
  }

  /** Returns the line on which the last returned row starts. */
  int line() {
    return line;
  }

  /** Returns whether any line so far, or any cell after a tab, has started with a quote. */
  boolean hasQuotedCells() {
    return hasQuotedCells;
  }

  /** Tracks the position for errors. Limits row length, so an open quote cannot fill the heap. */
  private final class CountingReader extends Reader {
    private final Reader source;
    private long chars;
    private int lineBreaks;
    private int column = 1;
    private char previous;

    CountingReader(Reader source) {
      this.source = source;
    }

    @Override
    public int read(char[] target, int offset, int length) throws IOException {
      if (chars - start > MAX_ROW_CHARS) {
        throw new BadFileException(
            "line "
                + line
                + ": The row is longer than a value may be. Look for a quote that is never closed.");
      }
      int count;
      try {
        count = source.read(target, offset, length);
      } catch (IllegalArgumentException badByte) {
        throw new BadFileException(
            "line %s, character %s: %s".formatted(1 + lineBreaks, column, badByte.getMessage()),
            badByte);
      }
      for (int i = offset; i < offset + count; i++) {
        char c = target[i];
        lineBreaks += c == '\r' || (c == '\n' && previous != '\r') ? 1 : 0;
        hasQuotedCells |= c == '"' && (column == 1 || previous == '\t');
        column = c == '\r' || c == '\n' ? 1 : column + 1;
        previous = c;
      }
      chars += Math.max(0, count);
      return count;
    }

    @Override
    public void close() throws IOException {
      source.close();
    }
  }
}
