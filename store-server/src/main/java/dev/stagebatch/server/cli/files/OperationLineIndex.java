package dev.stagebatch.server.cli.files;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/**
 * Records each operation's file and line for error messages, since a pipe cannot be read twice.
 * Line numbers are stored as deflated differences, so ten million take only kilobytes.
 */
public final class OperationLineIndex implements AutoCloseable {
  private final ByteArrayOutputStream deflated = new ByteArrayOutputStream();
  private final DataOutputStream distances =
      new DataOutputStream(new BufferedOutputStream(new DeflaterOutputStream(deflated)));
  private final NavigableMap<Long, String> files = new TreeMap<>();
  private long count;
  private int latest;

  public void startFile(String name) {
    files.put(count, name);
  }

  /** Records the next operation's line, and returns that operation's index. */
  public long add(int line) {
    try {
      distances.writeInt(line - latest);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    latest = line;
    return count++;
  }

  /** Returns the file and line of each operation index. No lines can be added after this call. */
  public Map<Long, String> locationsOf(Set<Long> indexes) {
    close();
    Map<Long, String> lines = new HashMap<>();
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
        lines.put(index, files.floorEntry(index).getValue() + ", line " + line);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return lines;
  }

  @Override
  public void close() {
    try {
      distances.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
