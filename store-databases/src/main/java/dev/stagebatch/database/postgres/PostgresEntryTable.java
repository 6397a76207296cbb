package dev.stagebatch.database.postgres;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.database.sql.EntryTable;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads and writes entries in PostgreSQL. Sends many keys in one statement, as arrays. */
final class PostgresEntryTable extends EntryTable {
  private static final String PAIRS = "unnest(?::bytea[], ?::bytea[])";
  private static final String INSERT = "INSERT INTO stagebatch_entry SELECT * FROM " + PAIRS;

  private final PostgresTransaction transaction;

  PostgresEntryTable(PostgresTransaction transaction) {
    super(transaction);
    this.transaction = transaction;
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    Map<byte[], byte[]> found = new TreeMap<>(KeyRange.ORDER);
    transaction.query(
        "SELECT key, value FROM stagebatch_entry WHERE key = ANY (?::bytea[])",
        List.of(column(keys, key -> key)),
        row -> found.put(row.getBytes(1), row.getBytes(2)) == null);
    return keys.stream().<byte @Nullable []>map(found::get).toList();
  }

  // A lateral join with a LIMIT can only run as a nested loop, which keeps the ranges in order.
  @Override
  public boolean scan(
      List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
    return ranges.isEmpty()
        || transaction.stream(
            "SELECT hit.* FROM %s span (low, high), LATERAL (%s WHERE key >= low AND key < high%s LIMIT ?) hit"
                .formatted(PAIRS, SCAN, order(direction)),
            List.of(column(ranges, KeyRange::from), column(ranges, KeyRange::to), limit),
            row -> visitor.test(entry(row)));
  }

  @Override
  public void write(List<Edit> edits) {
    transaction.flush(); // only the latest edits stay queued, to be sent with the commit
    byVerb(edits).forEach(this::write);
  }

  @Override
  public boolean hasDraft(String store) {
    return PostgresDraftOpener.isOpen(transaction, store);
  }

  @Override
  public void keepAlive() {
    transaction.keepAlive();
  }

  private void write(Verb verb, List<Edit> edits) {
    Object keys = column(edits, Edit::key);
    if (verb == Verb.DELETE) {
      transaction.enqueue(
          "DELETE FROM stagebatch_entry WHERE key = ANY (?::bytea[])", List.of(keys));
    } else {
      transaction.enqueue(
          verb == Verb.INSERT ? INSERT : INSERT + UPSERT,
          List.of(keys, column(edits, edit -> requireNonNull(edit.value()))));
    }
  }

  private static <T> Object column(List<T> items, Function<T, byte[]> value) {
    return items.stream().map(value).toArray(byte[][]::new);
  }
}
