package dev.stagebatch.store.sort;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.channels.FileChannel;
import org.jspecify.annotations.Nullable;

/**
 * A set of 64-bit hashes that answers in constant time, however large it is. Past its memory it
 * lives in a mapped scratch file. Past what can be mapped, it says that it holds everything.
 */
public final class SpillingHashSet implements AutoCloseable {
  private static final int MOST_SLOTS = 1 << 27;

  private final Thresholds thresholds;
  private LongBuffer slots;
  private @Nullable FileChannel file;
  private int size;

  public SpillingHashSet(Thresholds thresholds) {
    this.thresholds = thresholds;
    this.slots =
        LongBuffer.allocate(4 * Integer.highestOneBit(thresholds.get(Threshold.HASH_SET_ENTRIES)));
  }

  public void add(long hash) {
    if (isFull() && slots.capacity() < MOST_SLOTS) {
      grow();
    }
    if (!isFull() && put(slots, hash | 1)) {
      size++;
    }
  }

  public boolean contains(long hash) {
    return (isFull() && slots.capacity() == MOST_SLOTS) || slots.get(placeOf(slots, hash | 1)) != 0;
  }

  @Override
  public void close() {
    slots = LongBuffer.allocate(0);
    release(file);
  }

  private boolean isFull() {
    return thresholds.isReached(Threshold.HASH_SET_ENTRIES, size)
        && size >= slots.capacity() / 4 * 3;
  }

  private void grow() {
    FileChannel old = file;
    int capacity = 2 * slots.capacity();
    LongBuffer larger =
        thresholds.isExceeded(Threshold.SORT_MEMORY_BYTES, (long) capacity * Long.BYTES)
            ? map(capacity * Long.BYTES)
            : LongBuffer.allocate(capacity);
    for (int i = 0; i < slots.capacity(); i++) {
      if (slots.get(i) != 0) {
        put(larger, slots.get(i));
      }
    }
    slots = larger;
    release(old);
  }

  /** The file is written out first: a full disk under a mapping would be no exception. */
  private LongBuffer map(int bytes) {
    FileChannel next = ScratchFiles.open();
    try {
      ByteBuffer zeros = ByteBuffer.allocate(64 * 1024);
      while (next.position() < bytes) {
        next.write(zeros.clear());
      }
      LongBuffer mapped =
          next.map(FileChannel.MapMode.READ_WRITE, 0, bytes)
              .order(ByteOrder.nativeOrder())
              .asLongBuffer();
      file = next;
      return mapped;
    } catch (IOException e) {
      release(next);
      throw ScratchFiles.failure(e);
    }
  }

  private static boolean put(LongBuffer slots, long hash) {
    int place = placeOf(slots, hash);
    boolean isNew = slots.get(place) == 0;
    slots.put(place, hash);
    return isNew;
  }

  /** Returns where the hash is, or would be. */
  private static int placeOf(LongBuffer slots, long hash) {
    int mask = slots.capacity() - 1;
    int place = (int) (hash >>> 32) & mask;
    while (slots.get(place) != 0 && slots.get(place) != hash) {
      place = (place + 1) & mask;
    }
    return place;
  }

  /** A mapping lasts until it is collected, and would keep the space for as long. */
  private static void release(@Nullable FileChannel mapped) {
    try (mapped) {
      if (mapped != null) {
        mapped.truncate(0);
      }
    } catch (IOException e) {
      // Windows shortens no file that is mapped.
    }
  }
}
