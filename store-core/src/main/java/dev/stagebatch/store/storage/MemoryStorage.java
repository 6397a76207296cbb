package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Deadline;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A storage in the heap. Unlike a database, it makes a commit wait for running reads. */
public final class MemoryStorage implements Storage {
  private final NavigableMap<byte[], byte[]> entries = new TreeMap<>(KeyRange.ORDER);
  private final ReadWriteLock access = new ReentrantReadWriteLock();
  private final StoreLocks locks = new StoreLocks();

  /** Creates an empty storage. */
  public MemoryStorage() {}

  @Override
  public <R> R read(Function<Snapshot, R> work) {
    return holding(access.readLock(), () -> work.apply(new CommittedEntries()));
  }

  @Override
  public <R> R write(String store, Deadline deadline, List<byte[]> keys, Work<R> work) {
    return locks.holding(
        store,
        deadline,
        () -> {
          MemoryTransaction transaction = new MemoryTransaction();
          R result = work.run(transaction, transaction.get(keys));
          return holding(
              access.writeLock(),
              () -> {
                transaction.edits.forEach(
                    (key, edit) -> entries.compute(key, (same, old) -> edit.value()));
                return result;
              });
        });
  }

  @Override
  public StorageHealth health() {
    return StorageHealth.UP;
  }

  @Override
  public void close() {
    // The heap needs no closing, and a test may start another engine on the same entries.
  }

  private static <R> R holding(Lock lock, Supplier<R> work) {
    lock.lock();
    try {
      return work.get();
    } finally {
      lock.unlock();
    }
  }

  private final class MemoryTransaction implements StorageWriter {
    private final NavigableMap<byte[], Edit> edits = new TreeMap<>(KeyRange.ORDER);
    private final Snapshot view =
        new PendingEditsOverlay(new CommittedEntries(), PendingEdits.in(edits));

    @Override
    public List<byte @Nullable []> get(List<byte[]> keys) {
      return view.get(keys);
    }

    @Override
    public boolean scan(
        List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
      return view.scan(ranges, direction, limit, visitor);
    }

    @Override
    public void write(List<Edit> more) {
      more.forEach(edit -> edits.put(edit.key(), edit));
    }
  }

  private final class CommittedEntries implements Snapshot {

    @Override
    public List<byte @Nullable []> get(List<byte[]> keys) {
      return holding(
          access.readLock(), () -> keys.stream().<byte @Nullable []>map(entries::get).toList());
    }

    @Override
    public boolean scan(
        List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
      return holding(
          access.readLock(),
          () ->
              ranges.stream()
                  .allMatch(range -> visit(range.of(entries, direction), limit, visitor)));
    }

    private static boolean visit(
        Map<byte[], byte[]> within, int limit, Predicate<KeyValue> visitor) {
      // An iterator is used because a stream would first count all entries of the submap.
      Iterator<Map.Entry<byte[], byte[]>> each = within.entrySet().iterator();
      for (int i = 0; i < limit && each.hasNext(); i++) {
        Map.Entry<byte[], byte[]> entry = each.next();
        if (!visitor.test(KeyValue.of(entry.getKey(), entry::getValue))) {
          return false;
        }
      }
      return true;
    }
  }
}
