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
 * A transaction too large for memory. It becomes table files, which RocksDB adopts all at once.
 *
 * <p>Its edits can be read back. A batch is written in key order and reads only ahead of that,
 * which one comparison tells. Any other read searches the files.
 */
final class SstIngestion implements PendingEdits, AutoCloseable {

  private static final long SMALL_MEMTABLE = 6L * MIB;

  private final RocksDatabase database;
  private final RocksWriteGate gate;
  private final Thresholds thresholds;
  private final SstTableWriter writer;
  private final Path directory;
  private final List<String> tables = new ArrayList<>();
  private final List<SstTableReader> readers = new ArrayList<>();
  private @Nullable SpilledEdits edits;

  /** The last key that has gone straight to a table. */
  private byte[] written = {};

  /** The greatest key that has been spilled, for each first byte. */
  private final byte[][] spilled = new byte[256][0];

  /** The greatest key that has been edited in either way, for each first byte. */
  private final byte[][] greatest = new byte[256][0];

  SstIngestion(RocksDatabase database, RocksWriteGate gate, Path scratch, Thresholds thresholds) {
    this.thresholds = thresholds;
    this.database = database;
    this.gate = gate;
    this.writer = new SstTableWriter(database, gate, thresholds, this::nextTable);
    this.directory = scratch.resolve(UUID.randomUUID().toString());
  }

  /**
   * Takes edits in the order in which they were made, and reorders the list. Most of a large batch
   * comes in key order, one first byte after another, and goes straight to a table. The rest is
   * spilled, and its tables come later. So nothing goes straight that may have been spilled before.
   * Nor does a delete, which could not be read back from a table.
   */
  void add(List<Edit> more) {
    more.sort(Edit.BY_KEY); // stable, so the last stays last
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
        edits = edits == null ? new SpilledEdits(directory.resolve("edits"), thresholds) : edits;
        edits.add(rest);
      }
    } catch (IOException | RocksDBException e) {
      throw Storage.full(e);
    }
  }

  @Override
  public @Nullable Edit first(KeyRange span, Direction direction) {
    if (!mayHaveEditsIn(span)) {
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
    return PendingEdits.layered(layers).first(span, direction);
  }

  /**
   * An ingestion stops all writes while it flushes the memtable, so that should be nearly empty.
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
    // Unless a snapshot exists, a table that overlaps nothing gets the sequence number 0. A
    // snapshot that is taken during the ingestion would then see that table appear.
    org.rocksdb.Snapshot older = rocks.getSnapshot();
    try (IngestExternalFileOptions options = new IngestExternalFileOptions()) {
      options.setMoveFiles(true).setSnapshotConsistency(true).setWriteGlobalSeqno(false);
      // It flushes the memtables that overlap, and syncs the tables and then the manifest.
      database.ingest(() -> gate.commit(() -> rocks.ingestExternalFile(tables, options)));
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
    FileTrees.tryToDelete(directory);
  }

  private boolean mayHaveEditsIn(KeyRange span) {
    for (int first = firstByte(span.from()); first <= firstByte(span.to()); first++) {
      if (KeyRange.ORDER.compare(span.from(), greatest[first]) <= 0) {
        return true;
      }
    }
    return false;
  }

  private static int firstByte(byte[] key) {
    return key.length == 0 ? 0 : Byte.toUnsignedInt(key[0]);
  }

  /** A later table overrides an earlier one. */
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
