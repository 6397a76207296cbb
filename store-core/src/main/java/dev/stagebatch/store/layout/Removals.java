package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.bytes.BytesOut;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.Snapshot;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Which resources and links of a store were removed in the last few minutes, and by which version.
 */
public final class Removals {
  private final Snapshot snapshot;
  private final String store;

  Removals(Snapshot snapshot, String store) {
    this.snapshot = snapshot;
    this.store = store;
  }

  /** Returns the last remembered version that removed any of the resources, or 0. */
  public long last(List<ResourceKey> keys) {
    return lastOf(snapshot, keys.stream().map(key -> key(store, null, key)).toList());
  }

  /**
   * Returns the last remembered version that removed a resource within the range's ids or, if the
   * range selects by reference, such a link; or 0.
   */
  public long last(Range range) {
    long[] last = {0};
    snapshot.scan(
        List.of(scope(store, range.referencing()).span(range)),
        Snapshot.Direction.FORWARD,
        Integer.MAX_VALUE,
        entry -> {
          last[0] = Math.max(last[0], version(entry.value()));
          return true;
        });
    return last[0];
  }

  /** Notes that a resource is gone or, if there is a target, that its link to the target is. */
  static void note(
      EditBuffer buffer,
      String store,
      @Nullable ResourceKey target,
      ResourceKey key,
      long version,
      long now) {
    byte[] note = key(store, target, key);
    buffer.put(note, new BytesOut(Long.BYTES).int64(version).toArray());
    Agenda.add(buffer, new Agenda.Task(Agenda.Queue.REMOVALS, now, store, note), false);
  }

  /** Returns the last version that was among them, or 0. */
  static long forget(EditBuffer buffer, List<Agenda.Task> due) {
    long last = lastOf(buffer, due.stream().map(Agenda.Task::subject).toList());
    for (Agenda.Task task : due) {
      buffer.delete(task.subject());
      Agenda.remove(buffer, task);
    }
    return last;
  }

  private static long lastOf(Snapshot snapshot, List<byte[]> notes) {
    return snapshot.get(notes).stream().mapToLong(Removals::version).max().orElse(0);
  }

  private static long version(byte @Nullable [] note) {
    return note == null ? 0 : new BytesIn(note).int64();
  }

  private static byte[] key(String store, @Nullable ResourceKey target, ResourceKey key) {
    return scope(store, target).resource(key).toArray();
  }

  private static KeyOut scope(String store, @Nullable ResourceKey target) {
    KeyOut key = Table.REMOVAL.key(store);
    return target == null ? key.text("") : key.resource(target);
  }
}
