package dev.stagebatch.simulation;

import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageWriter;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The keys of a store's open draft. On PostgreSQL, a writer of one of them waits for the draft. A
 * run cannot wait, since the draft's own work is further up the same stack, so the writer fails.
 */
final class LockedKeys {
  private final boolean blocksWriters;
  private final Set<ByteBuffer> keys = new HashSet<>();
  private volatile boolean hasRefusedAWriter;

  LockedKeys(boolean blocksWriters) {
    this.blocksWriters = blocksWriters;
  }

  void lock(List<Edit> edits) {
    edits.forEach(edit -> keys.add(ByteBuffer.wrap(edit.key())));
  }

  void release() {
    keys.clear();
    hasRefusedAWriter = false;
  }

  boolean holdsAny() {
    return !keys.isEmpty();
  }

  boolean hasRefusedAWriter() {
    return hasRefusedAWriter;
  }

  StorageWriter guarding(StorageWriter real) {
    if (!blocksWriters || keys.isEmpty()) {
      return real;
    }
    return new StorageWriter() {
      @Override
      public List<byte[]> get(List<byte[]> wanted) {
        return real.get(wanted);
      }

      @Override
      public boolean scan(
          List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
        return real.scan(spans, direction, limit, visitor);
      }

      @Override
      public void write(List<Edit> edits) {
        if (edits.stream().anyMatch(edit -> keys.contains(ByteBuffer.wrap(edit.key())))) {
          hasRefusedAWriter = true;
          throw Storage.unavailable(new InjectedFault());
        }
        real.write(edits);
      }

      @Override
      public boolean hasDraft(String store) {
        return real.hasDraft(store);
      }
    };
  }
}
