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
 * A set of 64-bit hashes with constant-time lookups. Above its memory limit, the set moves to a
 * memory-mapped scratch file. If that fills up at 1 GiB, {@link #contains} is always true.
 */
public final class SpillingHashSet implements AutoCloseable {
  private static final int MAX_SLOTS = 1 << 27;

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
    if (isFull() && slots.capacity() < MAX_SLOTS) {
      grow();
    }
    if (!isFull() && put(slots, hash | 1)) {
      size++;
    }
  }

  public boolean contains(long hash) {
    return (isFull() && slots.capacity() == MAX_SLOTS) || slots.get(slotOf(slots, hash | 1)) != 0;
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

  /** Fills the file before mapping it, so that a full disk causes an ordinary IOException. */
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
    int slot = slotOf(slots, hash);
    boolean isNew = slots.get(slot) == 0;
    slots.put(slot, hash);
    return isNew;
  }

  /** Returns the slot that holds the hash, or the empty slot where the hash belongs. */
  private static int slotOf(LongBuffer slots, long hash) {
    int mask = slots.capacity() - 1;
    int slot = (int) (hash >>> 32) & mask;
    while (slots.get(slot) != 0 && slots.get(slot) != hash) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  /** Truncates before closing, since a mapping keeps its disk space until garbage collection. */
  private static void release(@Nullable FileChannel mapped) {
    try (mapped) {
      if (mapped != null) {
        mapped.truncate(0);
      }
    } catch (IOException e) {
      // Windows cannot truncate a file while it is mapped.
    }
  }
}
