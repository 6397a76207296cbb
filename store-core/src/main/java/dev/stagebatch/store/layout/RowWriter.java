package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.HugeValuePermits;
import java.util.List;

/** Changes one store, under its lock. Its reads see its writes, as the buffer's do. */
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
  public BatchRowWriter batches() {
    return new BatchRowWriter(buffer, store);
  }

  /** Reads what is going to be needed, in few round trips, as far as there is room for it. */
  public void readAhead(List<byte[]> keys) {
    for (List<byte[]> chunk : chunks(keys)) {
      if (buffer.hasRoom()) {
        buffer.get(chunk);
      }
    }
  }

  public void set(StoreState next) {
    if (!next.equals(state())) {
      state = next;
      buffer.put(StoreState.key(store), next.toBytes());
    }
  }

  /** Writes a resource without its links. What is large in its old row stays, for the history. */
  public void put(ResourceKey key, long version, ResourceContent content, boolean isNew) {
    reservation().makeRoomFor(content.value().bytes(), buffer);
    byte[] row = ResourceRow.encode(buffer, store, key, version, content);
    if (isNew) {
      buffer.insert(key(store, key), row);
    } else {
      buffer.put(key(store, key), row);
    }
  }

  /** Removes a resource, but neither its links nor what is large in it. */
  public void remove(ResourceKey key) {
    buffer.delete(key(store, key));
  }

  /** Adds a link that is not there. */
  public void link(ReferenceLink link) {
    buffer.insert(key(store, link), NOTHING);
  }

  public void unlink(ReferenceLink link) {
    buffer.delete(key(store, link));
  }
}
