package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Deadline;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;

/** One in-process lock for each store, for a storage that only one process uses. */
public final class StoreLocks {
  private final Map<String, ReentrantLock> locks = new ConcurrentHashMap<>();

  /** Creates locks that nobody holds. */
  public StoreLocks() {}

  /** Runs the work under the store's lock, or throws {@link Storage#busy()} at the deadline. */
  public <R> R holding(String store, Deadline deadline, Supplier<R> work) {
    ReentrantLock lock = locks.computeIfAbsent(store, unused -> new ReentrantLock(true));
    Storage.lock(lock, deadline);
    try {
      return work.get();
    } finally {
      lock.unlock();
    }
  }
}
