package dev.stagebatch.store.storage;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A view of the stored entries with pending edits applied. With {@code a=1} and {@code c=3} stored,
 * and pending edits that put {@code b=2} and delete {@code c}, a scan returns {@code a=1} and
 * {@code b=2}.
 */
public final class PendingEditsOverlay implements Snapshot {
  private final Snapshot stored;
  private final PendingEdits edits;

  public PendingEditsOverlay(Snapshot stored, PendingEdits edits) {
    this.stored = stored;
    this.edits = edits;
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    List<byte @Nullable []> values = new ArrayList<>(keys.size());
    List<byte[]> unedited = new ArrayList<>(keys.size());
    int[] resultIndexes = new int[keys.size()];
    for (byte[] key : keys) {
      Edit edit = edits.find(key);
      if (edit == null) {
        resultIndexes[unedited.size()] = values.size();
        unedited.add(key);
      }
      values.add(edit == null ? null : edit.value());
    }
    List<byte @Nullable []> fetched = unedited.isEmpty() ? List.of() : stored.get(unedited);
    for (int i = 0; i < fetched.size(); i++) {
      values.set(resultIndexes[i], fetched.get(i));
    }
    return values;
  }

  @Override
  public boolean scan(
      List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
    return scanInTurn(
        ranges,
        range -> edits.first(range, direction) != null,
        unedited -> stored.scan(unedited, direction, limit, visitor),
        edited -> new MergedScan(edited, direction, limit, visitor).run());
  }

  @Override
  public void keepAlive() {
    stored.keepAlive();
  }

  /**
   * Scans the ranges in order until a scan returns false. A range that matches {@code isSpecial} is
   * scanned alone. Consecutive other ranges share one scan, and so one round trip.
   */
  static boolean scanInTurn(
      List<KeyRange> ranges,
      Predicate<KeyRange> isSpecial,
      Predicate<List<KeyRange>> scanOrdinary,
      Predicate<KeyRange> scanSpecial) {
    int from = 0;
    for (int i = 0; i < ranges.size(); i++) {
      if (isSpecial.test(ranges.get(i))) {
        if ((from < i && !scanOrdinary.test(ranges.subList(from, i)))
            || !scanSpecial.test(ranges.get(i))) {
          return false;
        }
        from = i + 1;
      }
    }
    return from == ranges.size() || scanOrdinary.test(ranges.subList(from, ranges.size()));
  }

  /** A scan of one range that merges its stored entries with the pending edits, in key order. */
  private final class MergedScan {
    private final KeyRange range;
    private final Direction direction;
    private final Predicate<KeyValue> visitor;
    private KeyRange unread;
    private @Nullable Edit nextEdit;
    private long entriesRead;
    private int remaining;
    private boolean visitorWantsMore = true;

    MergedScan(KeyRange range, Direction direction, int limit, Predicate<KeyValue> visitor) {
      this.range = range;
      this.direction = direction;
      this.visitor = visitor;
      this.unread = range;
      this.nextEdit = edits.first(range, direction);
      this.remaining = limit;
    }

    /** Scans with a growing limit, since pending deletes may hide any number of stored entries. */
    boolean run() {
      boolean mayHaveMore = true;
      while (mayHaveMore && wantsMore()) {
        long before = entriesRead;
        int limit = (int) Math.min(Integer.MAX_VALUE, remaining + before);
        stored.scan(List.of(unread), direction, limit, this::visitStored);
        mayHaveMore = entriesRead - before == limit;
      }
      while (wantsMore() && nextEdit != null) {
        emitEditAndAdvance(nextEdit);
      }
      return visitorWantsMore;
    }

    private boolean visitStored(KeyValue entry) {
      byte[] key = entry.key();
      entriesRead++;
      unread = range.beyond(key, direction);
      boolean isEdited = false;
      while (wantsMore() && nextEdit != null && !unread.contains(nextEdit.key())) {
        isEdited = KeyRange.ORDER.compare(nextEdit.key(), key) == 0;
        emitEditAndAdvance(nextEdit);
      }
      if (wantsMore() && !isEdited) {
        emit(entry);
      }
      return wantsMore();
    }

    private void emitEditAndAdvance(Edit edit) {
      nextEdit = edits.first(range.beyond(edit.key(), direction), direction);
      byte[] value = edit.value();
      if (value != null) {
        emit(KeyValue.of(edit.key(), () -> value));
      }
    }

    private void emit(KeyValue entry) {
      remaining--;
      visitorWantsMore = visitor.test(entry);
    }

    private boolean wantsMore() {
      return visitorWantsMore && remaining > 0;
    }
  }
}
