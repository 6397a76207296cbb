package dev.stagebatch.store.storage;

import dev.stagebatch.store.storage.Snapshot.Direction;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;

/** A set of uncommitted edits, which {@link PendingEditsOverlay} merges with stored entries. */
public interface PendingEdits {
  /** Finds the range's first edited key in that direction, and returns its latest edit or null. */
  @Nullable Edit first(KeyRange range, Direction direction);

  /** Returns the latest edit of the key, if any. */
  default @Nullable Edit find(byte[] key) {
    return first(KeyRange.only(key), Direction.FORWARD);
  }

  /** Returns a live view of a map from each key to its edit. */
  static PendingEdits in(NavigableMap<byte[], Edit> edits) {
    return new PendingEdits() {
      @Override
      public @Nullable Edit first(KeyRange range, Direction direction) {
        Map.Entry<byte[], Edit> first = range.of(edits, direction).firstEntry();
        return first == null ? null : first.getValue();
      }

      @Override
      public @Nullable Edit find(byte[] key) {
        return edits.get(key);
      }
    };
  }

  /** Returns a view of a list of edits, which must be sorted by key and have distinct keys. */
  static PendingEdits inSorted(List<Edit> edits) {
    return (range, direction) -> {
      boolean forward = direction == Direction.FORWARD;
      Edit bound = new Edit(forward ? range.from() : range.to(), null, false);
      int found = Collections.binarySearch(edits, bound, Edit.BY_KEY);
      int index = (found < 0 ? -found - 1 : found) - (forward ? 0 : 1);
      return index >= 0 && index < edits.size() && range.contains(edits.get(index).key())
          ? edits.get(index)
          : null;
    };
  }

  /** Returns a live view of several layers of edits. A later layer overrides an earlier one. */
  static PendingEdits layered(List<? extends PendingEdits> oldestFirst) {
    return (range, direction) -> {
      Edit first = null;
      for (PendingEdits layer : oldestFirst) {
        Edit own =
            layer.first(first == null ? range : range.through(first.key(), direction), direction);
        first = own == null ? first : own;
      }
      return first;
    };
  }
}
