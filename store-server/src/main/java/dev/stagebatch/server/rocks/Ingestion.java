package dev.stagebatch.server.rocks;

import static dev.stagebatch.internal.limits.Limits.MIB;

import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.rocksdb.EnvOptions;
import org.rocksdb.IngestExternalFileOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.SstFileWriter;

/** A transaction too large for memory. It becomes table files, which RocksDB adopts all at once. */
final class Ingestion implements AutoCloseable {
  private static final long BYTES_BETWEEN_CHECKS = 4L * MIB;

  private final RocksDatabase database;
  private final WriteGate gate;
  private final long tableBytes;
  private final Path directory;
  private final SpilledEdits edits;

  Ingestion(RocksDatabase database, WriteGate gate, Path scratch, long tableBytes) {
    this.database = database;
    this.gate = gate;
    this.tableBytes = tableBytes;
    this.directory = scratch.resolve(UUID.randomUUID().toString());
    try {
      this.edits = new SpilledEdits(Files.createDirectories(directory).resolve("edits"));
    } catch (IOException e) {
      FileTrees.tryToDelete(directory);
      throw Storage.full(e);
    }
  }

  /** Takes edits in the order in which they were made, and reorders the list. */
  void add(List<Edit> more) {
    try {
      edits.add(more);
    } catch (IOException e) {
      throw Storage.full(e);
    }
  }

  void commit() {
    List<String> tables = writeTables();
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
      gate.commit(() -> rocks.ingestExternalFile(tables, options));
    } finally {
      rocks.releaseSnapshot(older);
    }
  }

  @Override
  public void close() {
    edits.close();
    FileTrees.tryToDelete(directory);
  }

  private List<String> writeTables() {
    List<String> tables = new ArrayList<>();
    try {
      while (edits.hasNext()) {
        String table = directory.resolve(tables.size() + ".sst").toString();
        writeTable(table);
        tables.add(table);
      }
      return tables;
    } catch (IOException e) {
      throw Storage.unavailable(e);
    } catch (RocksDBException e) {
      throw Storage.full(e);
    } finally {
      edits.close();
    }
  }

  private void writeTable(String path) throws IOException, RocksDBException {
    try (EnvOptions environment = new EnvOptions();
        SstFileWriter table = new SstFileWriter(environment, database.options())) {
      table.open(path);
      long nextCheck = 0;
      for (long bytes = 0; bytes < tableBytes && edits.hasNext(); ) {
        if (bytes >= nextCheck) {
          database.requireOpen();
          gate.requireRoom(BYTES_BETWEEN_CHECKS);
          nextCheck = bytes + BYTES_BETWEEN_CHECKS;
        }
        Edit edit = edits.next();
        byte[] value = edit.value();
        if (value == null) {
          table.delete(edit.key());
        } else {
          table.put(edit.key(), value);
        }
        bytes += edit.key().length + (value == null ? 0 : value.length);
      }
      table.finish();
    }
  }
}
