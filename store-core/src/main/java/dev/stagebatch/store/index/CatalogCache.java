package dev.stagebatch.store.index;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Remembers each type's indexes as this node last read them, so that a query can be planned before
 * anything is read. Any node may have changed the indexes since. So whoever plans with them must
 * read the type's catalog entry in the same snapshot as its data, and check what {@link #update}
 * returns.
 */
public final class CatalogCache {
  private static final Entry NO_INDEXES = new Entry(null, List.of());

  private final Map<TypeInStore, Entry> entries = new ConcurrentHashMap<>();
  private final Thresholds thresholds;
  private long bytesAdded;

  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  private record Entry(byte @Nullable [] stored, List<Index> indexes) {}

  private record TypeInStore(String store, String type) {}

  public CatalogCache(Thresholds thresholds) {
    this.thresholds = thresholds;
  }

  /** Returns the indexes that the type had when it was last read, or none if that is not known. */
  public List<Index> lastRead(String store, String type) {
    return entries.getOrDefault(new TypeInStore(store, type), NO_INDEXES).indexes;
  }

  /** Returns the indexes in a type's catalog entry, which is decoded only if it has changed. */
  public List<Index> update(String store, String type, byte @Nullable [] stored) {
    TypeInStore key = new TypeInStore(store, type);
    Entry entry = entries.getOrDefault(key, NO_INDEXES);
    if (!Arrays.equals(entry.stored, stored)) {
      entry = new Entry(stored, IndexCatalog.decode(stored));
      add(key, entry, stored == null ? 0 : stored.length);
    }
    return entry.indexes;
  }

  /** Empties the cache when it is full, since an entry costs only one slower query to replace. */
  private synchronized void add(TypeInStore key, Entry entry, int bytes) {
    if (thresholds.isExceeded(Threshold.CACHED_CATALOG_BYTES, bytesAdded + bytes)) {
      entries.clear();
      bytesAdded = 0;
    }
    entries.put(key, entry);
    bytesAdded += bytes;
  }
}
