package dev.stagebatch.store.storage;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Shows what is stored as it will be once some pending edits are committed. With {@code a=1} and
 * {@code c=3} stored, and pending edits that put {@code b=2} and delete {@code c}, a scan gives
 * {@code a=1} and {@code b=2}.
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
    int[] places = new int[keys.size()];
    for (byte[] key : keys) {
      Edit edit = edits.find(key);
      if (edit == null) {
        places[unedited.size()] = values.size();
        unedited.add(key);
      }
      values.add(edit == null ? null : edit.value());
    }
    List<byte @Nullable []> fetched = unedited.isEmpty() ? List.of() : stored.get(unedited);
    for (int i = 0; i < fetched.size(); i++) {
      values.set(places[i], fetched.get(i));
    }
    return values;
  }

  @Override
  public boolean scan(
      List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
    return scanInTurn(
        spans,
        span -> edits.first(span, direction) != null,
        unedited -> stored.scan(unedited, direction, limit, visitor),
        edited -> new MergedScan(edited, direction, limit, visitor).run());
  }

  @Override
  public void keepAlive() {
    stored.keepAlive();
  }

  /**
   * Scans spans in their order until a scan returns false. Neighbouring spans that are not special
   * share one scan, and so one round trip.
   */
  static boolean scanInTurn(
      List<KeyRange> spans,
      Predicate<KeyRange> isSpecial,
      Predicate<List<KeyRange>> scanOrdinary,
      Predicate<KeyRange> scanSpecial) {
    int from = 0;
    for (int i = 0; i < spans.size(); i++) {
      if (isSpecial.test(spans.get(i))) {
        if ((from < i && !scanOrdinary.test(spans.subList(from, i)))
            || !scanSpecial.test(spans.get(i))) {
          return false;
        }
        from = i + 1;
      }
    }
    return from == spans.size() || scanOrdinary.test(spans.subList(from, spans.size()));
  }

  /** Shows one span's stored entries with the edits in their places. */
  private final class MergedScan {
    private final KeyRange span;
    private final Direction direction;
    private final Predicate<KeyValue> visitor;
    private KeyRange unread;
    private @Nullable Edit nextEdit;
    private long entriesRead;
    private int left;
    private boolean wanted = true;

    MergedScan(KeyRange span, Direction direction, int limit, Predicate<KeyValue> visitor) {
      this.span = span;
      this.direction = direction;
      this.visitor = visitor;
      this.unread = span;
      this.nextEdit = edits.first(span, direction);
      this.left = limit;
    }

    /** Deletes may hide any number of stored entries, so each round asks for more of them. */
    boolean run() {
      boolean mayHaveMore = true;
      while (mayHaveMore && isOpen()) {
        long before = entriesRead;
        int limit = (int) Math.min(Integer.MAX_VALUE, left + before);
        stored.scan(List.of(unread), direction, limit, this::meet);
        mayHaveMore = entriesRead - before == limit;
      }
      while (isOpen() && nextEdit != null) {
        showAndPass(nextEdit);
      }
      return wanted;
    }

    private boolean meet(KeyValue entry) {
      byte[] key = entry.key();
      entriesRead++;
      unread = span.beyond(key, direction);
      boolean isEdited = false;
      while (isOpen() && nextEdit != null && !unread.contains(nextEdit.key())) {
        isEdited = KeyRange.ORDER.compare(nextEdit.key(), key) == 0;
        showAndPass(nextEdit);
      }
      if (isOpen() && !isEdited) {
        show(entry);
      }
      return isOpen();
    }

    private void showAndPass(Edit edit) {
      nextEdit = edits.first(span.beyond(edit.key(), direction), direction);
      byte[] value = edit.value();
      if (value != null) {
        show(KeyValue.of(edit.key(), () -> value));
      }
    }

    private void show(KeyValue entry) {
      left--;
      wanted = visitor.test(entry);
    }

    private boolean isOpen() {
      return wanted && left > 0;
    }
  }
}
