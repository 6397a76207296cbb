package dev.stagebatch.database.rocks;

import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.EntryCache;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.rocksdb.PerfContext;
import org.rocksdb.PerfLevel;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.Status;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads from a native RocksDB snapshot, or reads the latest data if none is given. This object is
 * closed when its work ends, so that it never reads native objects that have been freed.
 */
final class RocksSnapshot implements Snapshot, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RocksSnapshot.class);

  private final RefCountedRocksDb database;
  private final TombstoneSweeper sweeper;
  private final EntryCache cache;
  private final org.rocksdb.@Nullable Snapshot state;
  private boolean ended;

  RocksSnapshot(
      RefCountedRocksDb database,
      TombstoneSweeper sweeper,
      EntryCache cache,
      org.rocksdb.@Nullable Snapshot state) {
    this.cache = cache;
    this.database = database;
    this.sweeper = sweeper;
    this.state = state;
  }

  // Reads the keys one by one, because rocksdbjni's multiGet reports an unreadable key as absent.
  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    requireUsable();
    List<byte @Nullable []> values = new ArrayList<>(keys.size());
    long sequence = state == null ? Long.MAX_VALUE : state.getSequenceNumber();
    keys.forEach(key -> values.add(cache.get(key, sequence)));
    if (!values.contains(null)) {
      return values;
    }
    try (ReadOptions options = new ReadOptions().setSnapshot(state)) {
      for (int i = 0; i < keys.size(); i++) {
        byte[] value = values.get(i) == null ? database.rocks().get(options, keys.get(i)) : null;
        if (value != null) {
          values.set(i, value);
          if (state != null) {
            cache.offer(keys.get(i), value, sequence);
          }
        }
      }
      return values;
    } catch (RocksDBException e) {
      throw unreadable(e);
    }
  }

  @Override
  public boolean scan(
      List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
    try {
      for (KeyRange range : ranges) {
        requireUsable();
        if (!Arrays.equals(range.from(), range.to()) && !scan(range, direction, limit, visitor)) {
          return false;
        }
      }
      return true;
    } catch (RocksDBException e) {
      throw unreadable(e);
    }
  }

  /** Scans one range. The iterator has bounds, or it would walk tombstones beyond the range. */
  private boolean scan(KeyRange range, Direction direction, int limit, Predicate<KeyValue> visitor)
      throws RocksDBException {
    try (Slice from = new Slice(range.from());
        Slice to = new Slice(range.to());
        ReadOptions options =
            new ReadOptions()
                .setSnapshot(state)
                .setIterateLowerBound(from)
                .setIterateUpperBound(to);
        RocksIterator iterator = database.rocks().newIterator(options)) {
      boolean forward = direction == Direction.FORWARD;
      Runnable start = forward ? iterator::seekToFirst : iterator::seekToLast;
      Runnable step = forward ? iterator::next : iterator::prev;
      KeyValue entry = new RocksEntry(iterator);
      long tombstonesBefore = tombstonesPassed();
      boolean wantsMore = true;
      int shown = 0;
      for (; wantsMore && shown < limit; shown++) {
        database.requireOpen();
        (shown == 0 ? start : step).run();
        if (!iterator.isValid()) {
          iterator.status(); // throws if the iterator stopped because of an error
          break;
        }
        wantsMore = visitor.test(entry);
      }
      long tombstones = tombstonesPassed() - tombstonesBefore;
      if (sweeper.areTooMany(tombstones, shown)) {
        KeyRange scanned = iterator.isValid() ? range.through(iterator.key(), direction) : range;
        sweeper.report(scanned, tombstones);
      }
      return wantsMore;
    }
  }

  /** Returns how many tombstones (deleted keys) this thread's scans have skipped in total. */
  private long tombstonesPassed() {
    database.rocks().setPerfLevel(PerfLevel.ENABLE_COUNT);
    try (PerfContext counters = database.rocks().getPerfContext()) {
      return counters.getInternalDeleteSkippedCount();
    }
  }

  @Override
  public void close() {
    ended = true;
  }

  void requireUsable() {
    if (ended) {
      throw new IllegalStateException("A snapshot works only while the work that got it runs.");
    }
    database.requireOpen();
  }

  static RuntimeException unreadable(RocksDBException e) {
    if (isCorruption(e)) {
      return new DamagedStorageException("RocksDB has met damage: " + e.getMessage() + ".", e);
    }
    LOG.error("RocksDB could not read: {}", e.getMessage());
    return Storage.unavailable(e);
  }

  static boolean isCorruption(RocksDBException e) {
    Status status = e.getStatus();
    return status != null && status.getCode() == Status.Code.Corruption;
  }

  private record RocksEntry(RocksIterator iterator) implements KeyValue {
    @Override
    public byte[] key() {
      return current().key();
    }

    @Override
    public byte[] value() {
      return current().value();
    }

    private RocksIterator current() {
      if (!iterator.isOwningHandle()) {
        throw new IllegalStateException("An entry works only during its visit.");
      }
      return iterator;
    }
  }
}
