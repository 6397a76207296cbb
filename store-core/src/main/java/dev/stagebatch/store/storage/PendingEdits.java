package dev.stagebatch.store.storage;

import dev.stagebatch.store.storage.Snapshot.Direction;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;

/**
 * Edits that are not committed yet, wherever they are kept. An {@link PendingEditsOverlay} shows
 * them.
 */
public interface PendingEdits {
  /** Returns the latest edit of the first key that a scan of the span would meet, if any. */
  @Nullable Edit first(KeyRange span, Direction direction);

  /** Returns the latest edit of the key, if any. */
  default @Nullable Edit find(byte[] key) {
    return first(KeyRange.only(key), Direction.FORWARD);
  }

  /** Returns a live view of a map of edits by their keys. */
  static PendingEdits in(NavigableMap<byte[], Edit> edits) {
    return new PendingEdits() {
      @Override
      public @Nullable Edit first(KeyRange span, Direction direction) {
        Map.Entry<byte[], Edit> first = span.of(edits, direction).firstEntry();
        return first == null ? null : first.getValue();
      }

      @Override
      public @Nullable Edit find(byte[] key) {
        return edits.get(key);
      }
    };
  }

  /** Returns a view of edits of distinct keys, in key order. */
  static PendingEdits inSorted(List<Edit> edits) {
    return (span, direction) -> {
      boolean forward = direction == Direction.FORWARD;
      Edit bound = new Edit(forward ? span.from() : span.to(), null, false);
      int found = Collections.binarySearch(edits, bound, Edit.BY_KEY);
      int index = (found < 0 ? -found - 1 : found) - (forward ? 0 : 1);
      return index >= 0 && index < edits.size() && span.contains(edits.get(index).key())
          ? edits.get(index)
          : null;
    };
  }

  /** Returns a live view of several sets of edits, of which a later one overrides an earlier. */
  static PendingEdits layered(List<? extends PendingEdits> oldestFirst) {
    return (span, direction) -> {
      Edit first = null;
      for (PendingEdits layer : oldestFirst) {
        Edit own =
            layer.first(first == null ? span : span.through(first.key(), direction), direction);
        first = own == null ? first : own;
      }
      return first;
    };
  }
}
