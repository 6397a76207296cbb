package dev.stagebatch.store.storage;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.limits.Limits;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Holds back a transaction's writes, and shows them to its reads. So what many batches need can be
 * read in one round trip, and what they change written in another.
 */
public final class EditBuffer implements Snapshot {
  /** For the edits, and again for what has been read. */
  private static final int MEMORY = 4 * Limits.MIB;

  private final Writer writer;
  private final NavigableMap<byte[], Edit> unwritten = new TreeMap<>(Span.ORDER);

  /** Later edits, in the order in which they were made. They are sorted only for a read. */
  private final List<Edit> latest = new ArrayList<>();

  private final NavigableMap<byte[], Stored> read = new TreeMap<>(Span.ORDER);

  /** The ends of the spans that have been read in full, by their starts. */
  private final NavigableMap<byte[], byte[]> readSpans = new TreeMap<>(Span.ORDER);

  private long unwrittenWeight;
  private long readWeight;
  private boolean flushed;

  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  private record Stored(byte[] key, byte @Nullable [] valueOrNull) implements KeyValue {
    @Override
    public byte[] value() {
      return requireNonNull(valueOrNull);
    }
  }

  /** Starts with the values of some keys that have been read under the writer's lock. */
  public EditBuffer(Writer writer, List<byte[]> keys, List<byte @Nullable []> values) {
    this.writer = writer;
    remember(keys, values);
  }

  /** Tells whether writes have been passed on, so that their keys must not be read any more. */
  public boolean hasFlushed() {
    return flushed;
  }

  public boolean hasDraft(String store) {
    return writer.hasDraft(store);
  }

  public void put(byte[] key, byte[] value) {
    add(new Edit(key, value, false));
  }

  /** Puts a key that has no value. */
  public void insert(byte[] key, byte[] value) {
    add(new Edit(key, value, true));
  }

  public void delete(byte[] key) {
    add(new Edit(key, null, false));
  }

  /** Passes on the writes that wait, as happens anyway when they are many. */
  public void flush() {
    flushed = true;
    List<Edit> all = new ArrayList<>(unwritten.values());
    all.addAll(latest);
    latest.clear();
    all.sort(
        (a, b) -> Span.ORDER.compare(a.key(), b.key())); // stable, and quick on sorted stretches
    List<Edit> distinct = new ArrayList<>(all.size());
    for (Edit edit : all) {
      boolean repeats =
          !distinct.isEmpty() && Arrays.equals(distinct.get(distinct.size() - 1).key(), edit.key());
      distinct.add(repeats ? both(distinct.remove(distinct.size() - 1), edit) : edit);
    }
    if (!distinct.isEmpty()) {
      writer.write(distinct);
    }
    unwritten.clear();
    read.clear();
    readSpans.clear();
    unwrittenWeight = 0;
    readWeight = 0;
  }

  /** Tells whether more that is read would be remembered. */
  public boolean hasRoom() {
    return readWeight < MEMORY;
  }

  /** Reads the spans for later scans, unless they hold too much. */
  public void readAhead(List<Span> spans) {
    if (!spans.isEmpty()
        && writer.scan(
            spans,
            Direction.FORWARD,
            Integer.MAX_VALUE,
            each -> remember(each.key(), each.value()))) {
      spans.forEach(span -> readSpans.put(span.from(), span.to()));
    }
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    sortLatest();
    List<byte @Nullable []> values = new ArrayList<>(keys.size());
    List<byte[]> unread = new ArrayList<>();
    List<Integer> places = new ArrayList<>();
    for (byte[] key : keys) {
      Edit own = unwritten.get(key);
      Stored stored = own == null ? read.get(key) : null;
      if (own == null && stored == null) {
        unread.add(key);
        places.add(values.size());
      }
      values.add(own != null ? own.value() : stored != null ? stored.valueOrNull : null);
    }
    if (!unread.isEmpty()) {
      List<byte @Nullable []> fetched = writer.get(unread);
      remember(unread, fetched);
      for (int i = 0; i < places.size(); i++) {
        values.set(places.get(i), fetched.get(i));
      }
    }
    return values;
  }

  @Override
  public boolean scan(
      List<Span> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
    sortLatest();
    int from = 0;
    for (int i = 0; i < spans.size(); i++) {
      Span span = spans.get(i);
      if (isRead(span) || !span.of(unwritten, direction).isEmpty()) {
        if (!scanStored(spans.subList(from, i), direction, limit, visitor)
            || !new Merge(span, direction, limit, visitor).run()) {
          return false;
        }
        from = i + 1;
      }
    }
    return scanStored(spans.subList(from, spans.size()), direction, limit, visitor);
  }

  @Override
  public void keepAlive() {
    writer.keepAlive();
  }

  private boolean scanStored(
      List<Span> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
    return spans.isEmpty() || writer.scan(spans, direction, limit, visitor);
  }

  private boolean isRead(Span span) {
    Map.Entry<byte[], byte[]> around = readSpans.floorEntry(span.from());
    return around != null && Span.ORDER.compare(span.to(), around.getValue()) <= 0;
  }

  private void sortLatest() {
    latest.forEach(edit -> unwritten.merge(edit.key(), edit, EditBuffer::both));
    latest.clear();
  }

  /** Whether the database has the key is for the first edit to say. */
  private static Edit both(Edit first, Edit last) {
    return new Edit(last.key(), last.value(), first.isNew());
  }

  private void add(Edit edit) {
    latest.add(edit);
    unwrittenWeight += edit.weight();
    if (unwrittenWeight > MEMORY) {
      flush();
    }
  }

  private void remember(List<byte[]> keys, List<byte @Nullable []> values) {
    for (int i = 0; i < keys.size(); i++) {
      remember(keys.get(i), values.get(i));
    }
  }

  private boolean remember(byte[] key, byte @Nullable [] value) {
    if (!hasRoom()) {
      return false;
    }
    read.put(key, new Stored(key, value));
    readWeight += Edit.weigh(key, value);
    return true;
  }

  /** Shows one span's stored entries with the edits in their places. */
  private final class Merge {
    private final Span span;
    private final Direction direction;
    private final Predicate<KeyValue> visitor;
    private final Deque<Edit> edits;
    private int left;
    private boolean wanted = true;

    Merge(Span span, Direction direction, int limit, Predicate<KeyValue> visitor) {
      this.span = span;
      this.direction = direction;
      this.visitor = visitor;
      this.edits = new ArrayDeque<>(span.of(unwritten, direction).values());
      this.left = limit;
    }

    boolean run() {
      if (isRead(span)) {
        for (Stored stored : span.of(read, direction).values()) {
          if (stored.valueOrNull != null && !meet(stored)) {
            break;
          }
        }
      } else {
        int limit = (int) Math.min(Integer.MAX_VALUE, (long) left + edits.size());
        writer.scan(List.of(span), direction, limit, this::meet);
      }
      while (isOpen() && !edits.isEmpty()) {
        showNextEdit();
      }
      return wanted;
    }

    private boolean meet(KeyValue stored) {
      Comparator<byte[]> order = direction.order();
      while (isOpen()
          && !edits.isEmpty()
          && order.compare(edits.element().key(), stored.key()) <= 0) {
        showNextEdit();
      }
      if (isOpen() && !unwritten.containsKey(stored.key())) {
        show(stored);
      }
      return isOpen();
    }

    private void showNextEdit() {
      Edit edit = edits.remove();
      if (edit.value() != null) {
        show(new Stored(edit.key(), edit.value()));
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
