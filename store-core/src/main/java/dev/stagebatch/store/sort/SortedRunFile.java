package dev.stagebatch.store.sort;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A scratch file that holds sorted runs of {@link PackedEntry} arrays, and merges them. */
final class SortedRunFile implements AutoCloseable {
  private static final int BUFFER_BYTES = 16 * 1024;

  private final Comparator<byte[]> order;
  private final FileChannel file = ScratchFiles.open();
  private final List<Run> runs = new ArrayList<>();
  private byte @Nullable [] lastHeader;

  /** The file offset and first entry of each list passed to {@link #add}, for skipping ahead. */
  private final NavigableMap<Long, SeekPoint> seekPoints = new TreeMap<>();

  private record Run(long start, long entries) {}

  private record SeekPoint(SortEntry<?> first, Run runSoFar) {}

  SortedRunFile(Comparator<byte[]> order) {
    this.order = order;
  }

  void add(List<byte[]> sorted) {
    try {
      // Entries that sort after the previous run extend that run, which saves merging.
      Run run =
          lastHeader != null && order.compare(lastHeader, sorted.get(0)) <= 0
              ? runs.remove(runs.size() - 1)
              : new Run(file.position(), 0);
      runs.add(new Run(run.start, run.entries + sorted.size()));
      seekPoints.put(file.position(), new SeekPoint(PackedEntry.header(sorted.get(0)), run));
      ByteBuffer out = ByteBuffer.allocate(4 * BUFFER_BYTES);
      for (byte[] entry : sorted) {
        makeRoom(out, 2 * Integer.BYTES)
            .putInt(entry.length)
            .putInt(PackedEntry.headerLength(entry));
        for (int at = 0; at < entry.length; at += BUFFER_BYTES) {
          int length = Math.min(BUFFER_BYTES, entry.length - at);
          makeRoom(out, length).put(entry, at, length);
        }
      }
      makeRoom(out, out.capacity());
      byte[] greatest = sorted.get(sorted.size() - 1);
      lastHeader = Arrays.copyOf(greatest, PackedEntry.headerLength(greatest));
    } catch (IOException e) {
      throw ScratchFiles.failure(e);
    }
  }

  /** Merges the runs, using {@link #seekPoints} to skip most entries that match the predicate. */
  Iterator<byte[]> merged(Predicate<SortEntry<?>> isBefore) {
    Queue<RunReader> readers =
        new PriorityQueue<>(
            (a, b) -> {
              int byHeader = order.compare(a.next, b.next);
              return byHeader != 0 ? byHeader : Long.compare(a.run.start, b.run.start);
            });
    runs.forEach(run -> readers.add(new RunReader(rest(run, isBefore))));
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return !readers.isEmpty();
      }

      @Override
      public byte[] next() {
        RunReader reader = readers.remove();
        byte[] entry = reader.take();
        if (reader.taken < reader.run.entries) {
          reader.advance();
          readers.add(reader);
        }
        return entry;
      }
    };
  }

  @Override
  public void close() {
    try {
      file.close();
    } catch (IOException e) {
      throw ScratchFiles.failure(e);
    }
  }

  private ByteBuffer makeRoom(ByteBuffer out, int bytes) throws IOException {
    if (out.remaining() < bytes) {
      for (out.flip(); out.hasRemaining(); ) {
        file.write(out);
      }
      out.clear();
    }
    return out;
  }

  private Run rest(Run run, Predicate<SortEntry<?>> isBefore) {
    Run rest = run;
    for (Map.Entry<Long, SeekPoint> point : seekPoints.tailMap(run.start, false).entrySet()) {
      if (point.getValue().runSoFar.start != run.start || !isBefore.test(point.getValue().first)) {
        break;
      }
      rest = new Run(point.getKey(), run.entries - point.getValue().runSoFar.entries);
    }
    return rest;
  }

  /**
   * Reads one run. For a large entry, it loads only the header until the entry is taken, because
   * one large value from every run might not fit in memory.
   */
  private final class RunReader {
    private static final int SMALL = 1024;

    private final Run run;
    private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES).limit(0);
    private final byte[] lengths = new byte[2 * Integer.BYTES];
    private long position;
    private long taken;
    private byte[] next = {};
    private int length;

    RunReader(Run run) {
      this.run = run;
      this.position = run.start;
      advance();
    }

    void advance() {
      ByteBuffer both = ByteBuffer.wrap(fill(lengths, 0));
      length = both.getInt();
      next = fill(new byte[length <= SMALL ? length : both.getInt()], 0);
    }

    byte[] take() {
      taken++;
      return next.length == length ? next : fill(Arrays.copyOf(next, length), next.length);
    }

    private byte[] fill(byte[] bytes, int from) {
      for (int at = from; at < bytes.length; ) {
        if (!buffer.hasRemaining()) {
          refill();
        }
        int count = Math.min(bytes.length - at, buffer.remaining());
        buffer.get(bytes, at, count);
        at += count;
      }
      return bytes;
    }

    private void refill() {
      try {
        if (file.read(buffer.clear(), position) < 0) {
          throw new EOFException("A scratch file is damaged.");
        }
        position += buffer.flip().limit();
      } catch (IOException e) {
        throw ScratchFiles.failure(e);
      }
    }
  }
}
