package dev.stagebatch.server.cli.terminal;

import dev.stagebatch.internal.common.SafeText;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jline.utils.WCWidth;

/** Formats aligned columns. Escapes control characters, which could manipulate a terminal. */
public final class TextTable {
  private static final int COLUMNS = 80;
  private static final String INDENT = "    ";

  /** A row with fewer cells than the headings is a detail of the row above it. */
  private final List<List<String>> rows = new ArrayList<>();

  private final int[] widths;

  public TextTable(String... headings) {
    widths = new int[headings.length];
    add(headings);
  }

  public void add(String... cells) {
    List<String> row = Stream.of(cells).map(SafeText::printable).toList();
    rows.add(row);
    for (int i = 0; i < widths.length; i++) {
      widths[i] = Math.max(widths[i], width(row.get(i)));
    }
  }

  /** Adds an indented line below the last row, and shortens it to the width of a terminal. */
  public void addDetail(String text) {
    String line = INDENT + SafeText.printable(text);
    if (width(line) > COLUMNS) {
      while (width(line) >= COLUMNS) {
        line = line.substring(0, line.offsetByCodePoints(line.length(), -1));
      }
      line += "…";
    }
    rows.add(List.of(line));
  }

  /** Returns the rows added since the last call. Column widths carry over to later rows. */
  public String drain() {
    StringBuilder text = new StringBuilder();
    for (List<String> row : rows) {
      for (int i = 0; i < row.size() - 1; i++) {
        text.append(row.get(i)).append(" ".repeat(widths[i] - width(row.get(i)) + 2));
      }
      text.append(row.get(row.size() - 1)).append('\n');
    }
    rows.clear();
    return text.toString();
  }

  private static int width(String cell) {
    return cell.codePoints().map(c -> Math.max(0, WCWidth.wcwidth(c))).sum();
  }
}
