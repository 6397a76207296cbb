package dev.stagebatch.database.postgres;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.database.sql.EntryTable;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.MappedRange;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads and writes entries in PostgreSQL. Sends many keys in one statement, as arrays. */
final class PostgresEntryTable extends EntryTable {
  private static final String PAIRS = "unnest(?::bytea[], ?::bytea[])";
  private static final String INSERT = "INSERT INTO stagebatch_entry SELECT * FROM " + PAIRS;

  private static final Map<MappedShape, String> MAPPED_READS = new ConcurrentHashMap<>();

  private final PostgresTransaction transaction;

  /** What the text of the statement for a {@link MappedRange} depends on. */
  private record MappedShape(Direction direction, int skippedFields) {
    String sql() {
      String suffix = "hit.rest";
      for (int i = 0; i < skippedFields; i++) {
        suffix = "substr(%1$s, position(decode('00', 'hex') IN %1$s) + 1)".formatted(suffix);
      }
      return """
          SELECT key, value, false FROM stagebatch_entry WHERE key = ANY (?::bytea[])
          UNION ALL
          SELECT hit.key, (SELECT value FROM stagebatch_entry WHERE key = ?::bytea || %s), true
          FROM (SELECT key, substr(key, ?) AS rest FROM stagebatch_entry
                WHERE key >= ? AND key < ?%s LIMIT ?) hit"""
          .formatted(suffix, order(direction));
    }
  }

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

  @Override
  public MappedRange.Result get(List<byte[]> keys, MappedRange range) {
    Map<byte[], byte[]> found = new TreeMap<>(KeyRange.ORDER);
    List<MappedRange.Hit> hits = new ArrayList<>();
    transaction.query(
        MAPPED_READS.computeIfAbsent(
            new MappedShape(range.direction(), range.skippedFields()), MappedShape::sql),
        List.of(
            column(keys, key -> key),
            range.targetPrefix(),
            range.skippedBytes() + 1,
            range.range().from(),
            range.range().to(),
            range.limit()),
        row ->
            row.getBoolean(3)
                ? hits.add(new MappedRange.Hit(row.getBytes(1), row.getBytes(2)))
                : found.put(row.getBytes(1), row.getBytes(2)) == null);
    // SQL promises no order for a union.
    hits.sort(Comparator.comparing(MappedRange.Hit::key, range.direction().order()));
    return new MappedRange.Result(keys.stream().<byte @Nullable []>map(found::get).toList(), hits);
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
