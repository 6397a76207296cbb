package dev.stagebatch.store.spool;

import dev.stagebatch.internal.bytes.BytesOut;
import dev.stagebatch.internal.protocol.Code;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.format.BytesIn;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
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

/** Sorted runs of entries in one scratch file, which the system removes even after a crash. */
final class RunFile<V> implements AutoCloseable {
  private static final int BUFFER_BYTES = 16 * 1024;

  private final Comparator<Entry<?>> order;
  private final Format<V> format;
  private final FileChannel file;
  private final List<Run> runs = new ArrayList<>();
  private @Nullable Entry<?> last;

  /** Where each call's entries begin, with the place of the first of them. */
  private final NavigableMap<Long, Mark> marks = new TreeMap<>();

  private record Run(long start, long entries) {}

  private record Mark(Entry<?> first, Run runSoFar) {}

  RunFile(Comparator<Entry<?>> order, Format<V> format) {
    this.order = order;
    this.format = format;
    try {
      file =
          FileChannel.open(
              Files.createTempFile("stagebatch-", ".sort"),
              StandardOpenOption.READ,
              StandardOpenOption.WRITE,
              StandardOpenOption.DELETE_ON_CLOSE);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  void add(List<Entry<V>> sorted) {
    try {
      // What arrives in order stays one run, and so needs no merging.
      Run run =
          last != null && order.compare(last, sorted.get(0)) <= 0
              ? runs.remove(runs.size() - 1)
              : new Run(file.position(), 0);
      runs.add(new Run(run.start, run.entries + sorted.size()));
      marks.put(file.position(), new Mark(sorted.get(0).with(0), run));
      DataOutputStream out =
          new DataOutputStream(
              new BufferedOutputStream(Channels.newOutputStream(file), 4 * BUFFER_BYTES));
      BytesOut place = new BytesOut();
      BytesOut value = new BytesOut();
      for (Entry<V> entry : sorted) {
        format.writer().accept(value.clear(), entry.value());
        place.clear().key(entry.key()).int64(entry.index()).bytes(entry.rank()).int32(value.size());
        out.writeInt(place.size());
        place.writeTo(out);
        value.writeTo(out);
      }
      out.flush();
      last = sorted.get(sorted.size() - 1).with(0);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /** Merges the runs, each from its last mark that is before some point. */
  Iterator<Entry<V>> merged(Predicate<Entry<?>> isBefore) {
    Queue<RunReader> readers =
        new PriorityQueue<>(
            (a, b) -> {
              int byPlace = order.compare(a.next, b.next);
              return byPlace != 0 ? byPlace : Long.compare(a.run.start, b.run.start);
            });
    runs.forEach(run -> readers.add(new RunReader(rest(run, isBefore))));
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return !readers.isEmpty();
      }

      @Override
      public Entry<V> next() {
        RunReader reader = readers.remove();
        Entry<V> entry = reader.take();
        if (reader.taken < reader.run.entries) {
          reader.next = reader.readPlace();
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
      throw failure(e);
    }
  }

  private Run rest(Run run, Predicate<Entry<?>> isBefore) {
    Run rest = run;
    for (Map.Entry<Long, Mark> mark : marks.tailMap(run.start, false).entrySet()) {
      if (mark.getValue().runSoFar.start != run.start || !isBefore.test(mark.getValue().first)) {
        break;
      }
      rest = new Run(mark.getKey(), run.entries - mark.getValue().runSoFar.entries);
    }
    return rest;
  }

  private static ProblemException failure(IOException e) {
    return new ProblemException(
        Code.STORAGE_FULL,
        "The server could not sort a large batch or query in its temporary directory, %s. Nothing was applied. Make it writable and free some space there, or choose another with -Djava.io.tmpdir."
            .formatted(System.getProperty("java.io.tmpdir")),
        e);
  }

  /** Holds only the place of a run's next entry, since a value from each run might not fit. */
  private final class RunReader {
    private final Run run;
    private final DataInputStream in;
    private long taken;

    /** Its value is the length of the real one. */
    private Entry<Integer> next;

    RunReader(Run run) {
      this.run = run;
      this.in =
          new DataInputStream(new BufferedInputStream(new Region(file, run.start), BUFFER_BYTES));
      this.next = readPlace();
    }

    Entry<V> take() {
      taken++;
      return next.with(format.reader().apply(next.key(), read(next.value())));
    }

    private Entry<Integer> readPlace() {
      BytesIn place = read(read(Integer.BYTES).int32());
      return new Entry<>(place.key(), place.int64(), place.bytes(), place.int32());
    }

    private BytesIn read(int length) {
      try {
        byte[] bytes = new byte[length];
        in.readFully(bytes);
        return new BytesIn(bytes);
      } catch (IOException e) {
        throw failure(e);
      }
    }
  }

  /** Reads a file from a position of its own. */
  private static final class Region extends InputStream {
    private final FileChannel file;
    private long position;

    Region(FileChannel file, long position) {
      this.file = file;
      this.position = position;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      // The JDK keeps a direct buffer of the largest read for each thread.
      int read =
          file.read(ByteBuffer.wrap(bytes, offset, Math.min(length, BUFFER_BYTES)), position);
      position += Math.max(0, read);
      return read;
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }
  }
}
