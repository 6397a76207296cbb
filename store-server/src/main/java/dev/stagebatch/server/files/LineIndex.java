package dev.stagebatch.server.files;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/**
 * Remembers the line of each operation, since a pipe cannot be read twice. The distances between
 * lines repeat, so ten million of them deflate to some kilobytes.
 */
public final class LineIndex implements AutoCloseable {
  private final ByteArrayOutputStream deflated = new ByteArrayOutputStream();
  private final DataOutputStream distances =
      new DataOutputStream(new BufferedOutputStream(new DeflaterOutputStream(deflated)));
  private int latest;

  public void add(int line) throws IOException {
    distances.writeInt(line - latest);
    latest = line;
  }

  /** Returns the lines of the operations with these indexes. Nothing can be added afterwards. */
  public Map<Long, Integer> linesOf(Set<Long> indexes) throws IOException {
    close();
    Map<Long, Integer> lines = new HashMap<>();
    try (DataInputStream in =
        new DataInputStream(
            new BufferedInputStream(
                new InflaterInputStream(new ByteArrayInputStream(deflated.toByteArray()))))) {
      long read = 0;
      int line = 0;
      for (long index : new TreeSet<>(indexes)) {
        for (; read <= index; read++) {
          line += in.readInt();
        }
        lines.put(index, line);
      }
    }
    return lines;
  }

  @Override
  public void close() throws IOException {
    distances.close();
  }
}
