package dev.stagebatch.database.rocks;

import static dev.stagebatch.internal.common.Limits.MIB;

import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.PendingEdits;
import dev.stagebatch.store.storage.Snapshot.Direction;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.rocksdb.IngestExternalFileOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/**
 * Writes a transaction that is too large for memory to SST files, which RocksDB ingests atomically.
 *
 * <p>The pending edits can be read back. A batch writes in key order and usually reads only keys
 * beyond its last edit, which one comparison detects. Any other read searches the files.
 */
final class SstIngestion implements PendingEdits, AutoCloseable {

  private static final long SMALL_MEMTABLE = 6L * MIB;

  private final RefCountedRocksDb database;
  private final RocksWriteCircuitBreaker breaker;
  private final Thresholds thresholds;
  private final SstTableWriter writer;
  private final Path directory;
  private final List<String> tables = new ArrayList<>();
  private final List<SstTableReader> readers = new ArrayList<>();
  private @Nullable EditSpillFile edits;

  /** The last key that was written directly to an SST file, and not spilled to {@link #edits}. */
  private byte[] written = {};

  /** For each possible first byte of a key, the greatest key spilled to {@link #edits}. */
  private final byte[][] spilled = new byte[256][0];

  /** For each possible first byte of a key, the greatest key added so far. */
  private final byte[][] greatest = new byte[256][0];

  SstIngestion(
      RefCountedRocksDb database,
      RocksWriteCircuitBreaker breaker,
      Path scratch,
      Thresholds thresholds) {
    this.thresholds = thresholds;
    this.database = database;
    this.breaker = breaker;
    this.writer = new SstTableWriter(database, breaker, thresholds, this::nextTable);
    this.directory = scratch.resolve(UUID.randomUUID().toString());
  }

  /**
   * Adds edits, given oldest first, and sorts the list in place. Most of a large batch arrives in
   * key order, grouped by the key's first byte, and goes directly to an SST file. The other edits
   * are spilled to a scratch file, and later written to SST files that override the direct ones. So
   * a key that may have been spilled before is spilled again, or its older edit would win. Deletes
   * are spilled too, since {@link SstTableReader} could not read them back.
   */
  void add(List<Edit> more) {
    more.sort(Edit.BY_KEY); // stable, so each key's latest edit stays last
    List<Edit> rest = new ArrayList<>();
    try {
      Files.createDirectories(directory);
      for (int i = 0; i < more.size(); i++) {
        byte[] key = more.get(i).key();
        int first = firstByte(key);
        if (i + 1 < more.size() && Arrays.equals(key, more.get(i + 1).key())) {
          continue;
        }
        greatest[first] = KeyRange.ORDER.compare(key, greatest[first]) > 0 ? key : greatest[first];
        boolean isNext = KeyRange.ORDER.compare(key, spilled[first]) > 0;
        if (isNext
            && more.get(i).value() != null
            && key[0] == more.get(0).key()[0]
            && KeyRange.ORDER.compare(key, written) > 0) {
          writer.add(more.get(i));
          written = key;
        } else {
          rest.add(more.get(i));
          spilled[first] = isNext ? key : spilled[first];
        }
      }
      if (!rest.isEmpty()) {
        edits = edits == null ? new EditSpillFile(directory.resolve("edits"), thresholds) : edits;
        edits.add(rest);
      }
    } catch (IOException | RocksDBException e) {
      throw Storage.full(e);
    }
  }

  @Override
  public @Nullable Edit first(KeyRange range, Direction direction) {
    if (!mayHaveEditsIn(range)) {
      return null;
    }
    try {
      writer.finish();
    } catch (RocksDBException e) {
      throw Storage.full(e);
    }
    while (readers.size() < tables.size()) {
      readers.add(new SstTableReader(database, tables.get(readers.size())));
    }
    List<PendingEdits> layers = new ArrayList<>(readers);
    if (edits != null) {
      layers.add(edits);
    }
    return PendingEdits.layered(layers).first(range, direction);
  }

  /**
   * Writes the table files, and flushes a large memtable in advance. Otherwise the ingestion would
   * flush the memtable, and block all writes meanwhile.
   */
  void prepare() {
    writeTables();
    try {
      if (database.rocks().getLongProperty("rocksdb.cur-size-all-mem-tables") > SMALL_MEMTABLE) {
        database.flush();
      }
    } catch (RocksDBException e) {
      throw Storage.unavailable(e);
    }
  }

  void commit() {
    writeTables();
    if (tables.isEmpty()) {
      return;
    }
    RocksDB rocks = database.rocks();
    // Hold a snapshot, or a table that overlaps nothing gets the sequence number 0. Such a table
    // would suddenly appear in a snapshot that was taken during the ingestion.
    org.rocksdb.Snapshot older = rocks.getSnapshot();
    try (IngestExternalFileOptions options = new IngestExternalFileOptions()) {
      options.setMoveFiles(true).setSnapshotConsistency(true).setWriteGlobalSeqno(false);
      // The ingestion flushes overlapping memtables, then syncs the tables and the manifest.
      database.ingest(() -> breaker.commit(() -> rocks.ingestExternalFile(tables, options)));
    } finally {
      rocks.releaseSnapshot(older);
    }
  }

  @Override
  public void close() {
    writer.close();
    readers.forEach(SstTableReader::close);
    if (edits != null) {
      edits.close();
    }
    FileHelpers.tryToDelete(directory);
  }

  private boolean mayHaveEditsIn(KeyRange range) {
    for (int first = firstByte(range.from()); first <= firstByte(range.to()); first++) {
      if (KeyRange.ORDER.compare(range.from(), greatest[first]) <= 0) {
        return true;
      }
    }
    return false;
  }

  private static int firstByte(byte[] key) {
    return key.length == 0 ? 0 : Byte.toUnsignedInt(key[0]);
  }

  /** Writes the spilled edits to further table files, which override the earlier files. */
  private void writeTables() {
    try {
      writer.finish();
      while (edits != null && edits.hasNext()) {
        writer.add(edits.next());
      }
      writer.finish();
    } catch (IOException e) {
      throw Storage.unavailable(e);
    } catch (RocksDBException e) {
      throw Storage.full(e);
    }
  }

  private String nextTable() {
    tables.add(directory.resolve(tables.size() + ".sst").toString());
    return tables.get(tables.size() - 1);
  }
}
