package dev.stagebatch.database.rocks;

import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.PendingEdits;
import dev.stagebatch.store.storage.Snapshot.Direction;
import dev.stagebatch.store.storage.Storage;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDBException;
import org.rocksdb.SstFileReader;
import org.rocksdb.SstFileReaderIterator;

/** Searches an SST file that is not ingested yet. RocksDB's reader returns puts, but no deletes. */
final class SstTableReader implements PendingEdits, AutoCloseable {
  private final SstFileReader table;

  SstTableReader(RefCountedRocksDb database, String path) {
    table = new SstFileReader(database.options());
    try {
      table.open(path);
    } catch (RocksDBException e) {
      table.close();
      throw Storage.unavailable(e);
    }
  }

  @Override
  public @Nullable Edit first(KeyRange range, Direction direction) {
    try (ReadOptions options = new ReadOptions().setFillCache(false);
        SstFileReaderIterator iterator = table.newIterator(options)) {
      if (direction == Direction.FORWARD) {
        iterator.seek(range.from());
      } else {
        iterator.seekForPrev(range.to());
        if (iterator.isValid() && Arrays.equals(iterator.key(), range.to())) {
          iterator.prev();
        }
      }
      iterator.status(); // throws if the iterator stopped because of an error
      return iterator.isValid() && range.contains(iterator.key())
          ? new Edit(iterator.key(), iterator.value(), false)
          : null;
    } catch (RocksDBException e) {
      throw Storage.unavailable(e);
    }
  }

  @Override
  public void close() {
    table.close();
  }
}
