package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.HugeValuePermits;
import java.util.List;

/** Changes one store's resources, references and counters. Its reads see its own writes. */
public final class RowWriter extends RowReader {
  public static final byte[] NOTHING = {};

  private final EditBuffer buffer;

  public RowWriter(EditBuffer buffer, String store) {
    this(buffer, store, HugeValuePermits.UNLIMITED);
  }

  public RowWriter(EditBuffer buffer, String store, HugeValuePermits.Reservation reservation) {
    super(buffer, store, buffer.thresholds(), reservation);
    this.buffer = buffer;
  }

  public EditBuffer buffer() {
    return buffer;
  }

  @Override
  public BatchRecordRowWriter batches() {
    return new BatchRecordRowWriter(buffer, store);
  }

  /** Loads the keys into the read cache in few round trips, until the cache is full. */
  public void readAhead(List<byte[]> keys) {
    for (List<byte[]> chunk : chunks(keys)) {
      if (buffer.hasRoom()) {
        buffer.get(chunk);
      }
    }
  }

  public void set(StoreCounters next) {
    if (!next.equals(counters())) {
      counters = next;
      buffer.put(StoreCounters.key(store), next.toBytes());
    }
  }

  /**
   * Writes a row, but not its {@link ReferenceLink} entries. If the old row's value or references
   * are in separate entries, those stay for reads of the history.
   */
  public void put(ResourceKey key, long version, ResourceContent content, boolean isNew) {
    reservation().acquireIfHuge(content.value().bytes(), buffer);
    byte[] row = ResourceRow.encode(buffer, store, key, version, content);
    if (isNew) {
      buffer.insert(key(store, key), row);
    } else {
      buffer.put(key(store, key), row);
    }
  }

  /** Deletes only the row, not its {@link ReferenceLink}s or its separately stored large data. */
  public void remove(ResourceKey key) {
    buffer.delete(key(store, key));
  }

  /** Stores the entry for a reference, which must not exist yet. */
  public void link(ReferenceLink link) {
    buffer.insert(key(store, link), NOTHING);
  }

  public void unlink(ReferenceLink link) {
    buffer.delete(key(store, link));
  }
}
