package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.resource.Content;
import dev.stagebatch.store.storage.EditBuffer;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Changes one store, under its lock. Its reads see its writes, as the buffer's do. */
public final class RowWriter extends Rows {
  private static final byte[] NOTHING = {};

  private final EditBuffer buffer;

  public RowWriter(EditBuffer buffer, String store) {
    super(buffer, store);
    this.buffer = buffer;
  }

  @Override
  public BatchRowWriter batches() {
    return new BatchRowWriter(buffer, store);
  }

  /** Reads what is going to be needed, in few round trips, as far as there is room for it. */
  public void readAhead(List<byte[]> keys, Collection<ResourceKey> referredTo) {
    for (List<byte[]> chunk : Chunks.of(keys)) {
      if (buffer.hasRoom()) {
        buffer.get(chunk);
      }
    }
    if (!referredTo.isEmpty()) {
      buffer.readAhead(linksTo(referredTo));
    }
  }

  public void set(StoreState next) {
    if (!next.equals(state())) {
      state = next;
      buffer.put(StoreState.key(store), next.toBytes());
    }
  }

  /** Writes a resource without its links, in place of the old row if there is one. */
  public void put(ResourceKey key, long version, Content content, @Nullable Row old) {
    byte[] row = Row.encode(buffer, store, key, version, content);
    if (old == null) {
      buffer.insert(key(store, key), row);
    } else {
      old.deleteWhatIsLarge(buffer, store);
      buffer.put(key(store, key), row);
    }
  }

  /** Removes a resource but not its links, and notes that for a while. */
  public void remove(Row row, long version, long now) {
    row.deleteWhatIsLarge(buffer, store);
    buffer.delete(key(store, row.key()));
    Removals.note(buffer, store, null, row.key(), version, now);
  }

  /** Adds a link that is not there. */
  public void link(Link link) {
    buffer.insert(key(store, link), NOTHING);
  }

  /** Removes the links of a row's references, and notes that for a while. */
  public void unlink(Row row, long version, long now) {
    for (ResourceKey target : row.refs()) {
      buffer.delete(key(store, new Link(target, row.key())));
      Removals.note(buffer, store, target, row.key(), version, now);
    }
  }

  /** Forgets the removals that are due, and admits that in the store's state. */
  public void forgetRemovals(List<Agenda.Task> due) {
    set(state().forgetting(Removals.forget(buffer, due), 0));
  }
}
