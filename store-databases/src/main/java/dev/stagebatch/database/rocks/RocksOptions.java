package dev.stagebatch.database.rocks;

import static dev.stagebatch.internal.common.Limits.MIB;

import java.util.regex.Pattern;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompressionType;
import org.rocksdb.IndexType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The RocksDB options, together with the native objects that must outlive the database. */
final class RocksOptions implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RocksOptions.class);
  private static final long CACHE_BYTES = 128L * MIB;
  private static final long MEMTABLE_BYTES = 64L * MIB;
  private static final long BLOB_BYTES = 64 * 1024;
  private static final long BLOCK_BYTES = 16 * 1024;
  private static final int MEMTABLES = 2;
  private static final int OPEN_FILES = 400;

  /**
   * The block cache. It has only eight shards, so that even the largest value fits in one. Up to
   * half of the cache is reserved for indexes and filters, so that a scan cannot evict them.
   */
  private final LRUCache cache = new LRUCache(CACHE_BYTES, 3, false, 0.5);

  private final BloomFilter filter = new BloomFilter(10);
  private final RocksLog log = new RocksLog();
  private final Options options =
      new Options()
          .setLogger(log)
          .setStatsDumpPeriodSec(0)
          .setStatsPersistPeriodSec(0)
          .setMaxOpenFiles(OPEN_FILES)
          .setMaxManifestFileSize(16L * MIB)
          .setWriteBufferSize(MEMTABLE_BYTES)
          .setMaxWriteBufferNumber(MEMTABLES)
          // Use a Bloom filter on the memtable, since most keys that a commit looks up are absent.
          .setMemtableWholeKeyFiltering(true)
          .setMemtablePrefixBloomSizeRatio(0.02)
          .setCompressionType(CompressionType.LZ4_COMPRESSION)
          // Keep large values in blob files, or every seek to a nearby key would read them.
          .setEnableBlobFiles(true)
          .setMinBlobSize(BLOB_BYTES)
          .setBlobCompressionType(CompressionType.LZ4_COMPRESSION)
          .setEnableBlobGarbageCollection(true)
          .setBlobGarbageCollectionForceThreshold(0.5)
          // Sync tables gradually, or a commit's sync would queue behind a whole table file.
          .setBytesPerSync(MIB)
          .setTableFormatConfig(
              new BlockBasedTableConfig()
                  .setBlockCache(cache)
                  // Large data blocks speed up compactions and large batches. Large index and
                  // filter partitions speed up reads by key.
                  .setBlockSize(BLOCK_BYTES)
                  .setMetadataBlockSize(BLOCK_BYTES)
                  .setFilterPolicy(filter)
                  // Outside the cache, the memory for indexes and filters would grow with the data.
                  .setCacheIndexAndFilterBlocks(true)
                  .setCacheIndexAndFilterBlocksWithHighPriority(true)
                  .setIndexType(IndexType.kTwoLevelIndexSearch)
                  .setPartitionFilters(true)
                  .setPinTopLevelIndexAndFilter(true)
                  .setPinL0FilterAndIndexBlocksInCache(true));

  Options get() {
    return options;
  }

  @Override
  public void close() {
    options.close();
    log.close();
    filter.close();
    cache.close();
  }

  private static final class RocksLog extends org.rocksdb.Logger {
    /** Warnings that RocksDB logs whenever it ingests SST files. */
    private static final Pattern HARMLESS = Pattern.compile("Tail prefetch size|without unique ID");

    RocksLog() {
      super(InfoLogLevel.WARN_LEVEL);
    }

    @Override
    protected void log(InfoLogLevel level, String message) {
      if (HARMLESS.matcher(message).find()) {
        return;
      }
      switch (level) {
        case WARN_LEVEL -> LOG.warn("RocksDB: {}", message.strip());
        case ERROR_LEVEL, FATAL_LEVEL -> LOG.error("RocksDB: {}", message.strip());
        default -> {}
      }
    }
  }
}
