package dev.stagebatch.database.rocks;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.PendingEdits;
import dev.stagebatch.store.storage.Snapshot.Direction;
import dev.stagebatch.store.storage.Storage;
import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Stores edits in one scratch file as sorted runs, and merges the runs in key order. The merge can
 * be read once, and returns only the latest edit of each key. {@link #first} can search the edits
 * at any time. Each run needs memory only for a small buffer and two keys per block, however large
 * its values are.
 */
final class EditSpillFile implements PendingEdits, AutoCloseable {
  private static final int BUFFER_BYTES = 16 * 1024;
  private static final int DELETED = -1;

  private final Path path;
  private final Thresholds thresholds;
  private final RandomAccessFile file;
  private final DataOutputStream out;
  private final PriorityQueue<SpilledRun> runs =
      new PriorityQueue<>(EditSpillFile::newestOfLeastKey);

  /** The index for searches: the runs, split into small blocks, oldest first. */
  private final List<SpilledBlock> blocks = new ArrayList<>();

  EditSpillFile(Path path, Thresholds thresholds) throws IOException {
    this.thresholds = thresholds;
    this.path = path;
    this.file = new RandomAccessFile(path.toFile(), "rw");
    this.out =
        new DataOutputStream(
            new BufferedOutputStream(new FileOutputStream(file.getFD()), 4 * BUFFER_BYTES));
  }

  /** Appends one run. The edits must have distinct keys, in key order. */
  void add(List<Edit> edits) throws IOException {
    long start = file.length();
    file.seek(start);
    long position = start;
    for (int i = 0; i < edits.size(); ) {
      long blockStart = position;
      byte[] first = edits.get(i).key();
      // All keys in a block share their first byte, which keeps the block's key range narrow.
      while (i < edits.size()
          && !thresholds.isReached(Threshold.ROCKSDB_SPILL_BLOCK_BYTES, position - blockStart)
          && edits.get(i).key()[0] == first[0]) {
        position += write(edits.get(i++));
      }
      KeyRange keys = new KeyRange(first, KeyRange.only(edits.get(i - 1).key()).to());
      blocks.add(new SpilledBlock(keys, blockStart, position));
    }
    out.flush();
    advance(new SpilledRun(start, file.length()));
  }

  @Override
  public @Nullable Edit first(KeyRange range, Direction direction) {
    return PendingEdits.layered(blocks).first(range, direction);
  }

  boolean hasNext() {
    return !runs.isEmpty();
  }

  Edit next() throws IOException {
    SpilledRun newest = runs.remove();
    Edit edit = new Edit(newest.key, newest.readValue(), false);
    while (!runs.isEmpty() && Arrays.equals(runs.element().key, edit.key())) {
      SpilledRun overridden = runs.remove();
      overridden.skipValue();
      advance(overridden);
    }
    advance(newest);
    return edit;
  }

  @Override
  public void close() {
    FileHelpers.tryToClose(file);
    FileHelpers.tryToDelete(path);
  }

  /** Writes one edit, and returns the number of bytes written. */
  private int write(Edit edit) throws IOException {
    byte[] value = edit.value();
    out.writeLong(
        (long) edit.key().length << 32
            | Integer.toUnsignedLong(value == null ? DELETED : value.length));
    out.write(edit.key());
    // Write in small chunks, because FileOutputStream copies its whole argument to native memory.
    for (int at = 0; value != null && at < value.length; at += BUFFER_BYTES) {
      out.write(value, at, Math.min(BUFFER_BYTES, value.length - at));
    }
    return 2 * Integer.BYTES + edit.key().length + (value == null ? 0 : value.length);
  }

  private void advance(SpilledRun run) throws IOException {
    if (run.readKey()) {
      runs.add(run);
    }
  }

  private static int newestOfLeastKey(SpilledRun a, SpilledRun b) {
    int order = Arrays.compareUnsigned(a.key, b.key);
    return order != 0 ? order : Long.compare(b.end, a.end);
  }

  private final class SpilledBlock implements PendingEdits {
    private final KeyRange keys;
    private final long start;
    private final long end;

    SpilledBlock(KeyRange keys, long start, long end) {
      this.keys = keys;
      this.start = start;
      this.end = end;
    }

    @Override
    public @Nullable Edit first(KeyRange range, Direction direction) {
      if (keys.intersect(range).isEmpty()) {
        return null;
      }
      Edit found = null;
      try {
        SpilledRun run = new SpilledRun(start, end);
        while ((found == null || direction == Direction.BACKWARD) && run.readKey()) {
          if (range.contains(run.key)) {
            found = new Edit(run.key, run.readValue(), false);
          } else {
            run.skipValue();
          }
        }
      } catch (IOException e) {
        throw Storage.unavailable(e);
      }
      return found;
    }
  }

  private final class SpilledRun {
    private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES).limit(0);
    private final long end;
    private long unbuffered;
    private byte[] key = {};
    private int valueLength;

    SpilledRun(long start, long end) {
      this.unbuffered = start;
      this.end = end;
    }

    boolean readKey() throws IOException {
      if (unbuffered == end && !buffer.hasRemaining()) {
        return false;
      }
      ByteBuffer lengths = ByteBuffer.wrap(read(2 * Integer.BYTES));
      key = read(lengths.getInt());
      valueLength = lengths.getInt();
      return true;
    }

    byte @Nullable [] readValue() throws IOException {
      return valueLength == DELETED ? null : read(valueLength);
    }

    void skipValue() {
      int length = Math.max(0, valueLength);
      int buffered = Math.min(length, buffer.remaining());
      buffer.position(buffer.position() + buffered);
      unbuffered += length - buffered;
    }

    private byte[] read(int length) throws IOException {
      byte[] bytes = new byte[length];
      for (int at = 0; at < length; ) {
        if (!buffer.hasRemaining()) {
          fill();
        }
        int count = Math.min(length - at, buffer.remaining());
        buffer.get(bytes, at, count);
        at += count;
      }
      return bytes;
    }

    private void fill() throws IOException {
      int count = (int) Math.min(BUFFER_BYTES, end - unbuffered);
      if (count <= 0) {
        throw new EOFException(path + " is damaged.");
      }
      file.seek(unbuffered);
      file.readFully(buffer.array(), 0, count);
      buffer.clear().limit(count);
      unbuffered += count;
    }
  }
}
