package dev.stagebatch.store.memory;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.store.storage.Health;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.Writer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;

/** Keeps stores in the heap. Unlike in a database, a store's readers and its writer take turns. */
public final class MemoryStorage implements Storage {
  private final Map<String, Locked> stores = new ConcurrentHashMap<>();

  private record Locked(MemoryStore tables, ReentrantLock lock) {
    Locked() {
      this(new MemoryStore(), new ReentrantLock(true));
    }

    <R> R use(Deadline deadline, Function<MemoryStore, R> work) {
      Storage.lock(lock, deadline);
      try {
        return work.apply(tables);
      } finally {
        lock.unlock();
      }
    }

    <R> R read(Function<MemoryStore, R> work) {
      return use(Deadline.after(Deadline.FOREVER), work);
    }
  }

  /** Creates a storage with no stores. */
  public MemoryStorage() {}

  @Override
  public <R> R read(String store, Function<Snapshot, R> work) {
    return Objects.requireNonNullElseGet(stores.get(store), Locked::new).read(work::apply);
  }

  @Override
  public <R> R write(String store, Deadline deadline, Function<Writer, R> work) {
    return stores
        .computeIfAbsent(store, unused -> new Locked())
        .use(deadline, tables -> tables.atomically(work));
  }

  @Override
  public List<BatchRef> due(boolean ready, long time, int limit) {
    List<Map.Entry<Long, BatchRef>> due = new ArrayList<>();
    stores.forEach(
        (name, store) ->
            due.addAll(
                store.read(
                    tables ->
                        tables.allBatches().stream()
                            .filter(
                                row ->
                                    row.due() <= time
                                        && ready
                                            == (row.state() == BatchState.READY_FOR_PROCESSING))
                            .map(row -> Map.entry(row.due(), new BatchRef(name, row.id())))
                            .toList())));
    return due.stream()
        .sorted(Map.Entry.comparingByKey())
        .limit(limit)
        .map(Map.Entry::getValue)
        .toList();
  }

  @Override
  public List<String> storesWithRemovalsBefore(long time) {
    return stores.entrySet().stream()
        .filter(
            store ->
                store.getValue().read(tables -> tables.removalsBefore(time).findAny().isPresent()))
        .map(Map.Entry::getKey)
        .toList();
  }

  @Override
  public Health health() {
    return Health.UP;
  }

  @Override
  public void close() {
    // The heap needs no closing, and a test may start another engine on the same rows.
  }
}
