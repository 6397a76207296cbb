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

/** Searches a table file that has not been adopted yet. RocksDB shows its puts, and no deletes. */
final class SstTableReader implements PendingEdits, AutoCloseable {
  private final SstFileReader table;

  SstTableReader(RocksDatabase database, String path) {
    table = new SstFileReader(database.options());
    try {
      table.open(path);
    } catch (RocksDBException e) {
      table.close();
      throw Storage.unavailable(e);
    }
  }

  @Override
  public @Nullable Edit first(KeyRange span, Direction direction) {
    try (ReadOptions options = new ReadOptions().setFillCache(false);
        SstFileReaderIterator iterator = table.newIterator(options)) {
      if (direction == Direction.FORWARD) {
        iterator.seek(span.from());
      } else {
        iterator.seekForPrev(span.to());
        if (iterator.isValid() && Arrays.equals(iterator.key(), span.to())) {
          iterator.prev();
        }
      }
      iterator.status(); // an error looks like the end
      return iterator.isValid() && span.contains(iterator.key())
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
