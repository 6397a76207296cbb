package dev.stagebatch.database.sqlite;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stagebatch.database.sql.EntryTable;
import dev.stagebatch.database.sql.SqlConnection;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads and writes entries in SQLite, using multi-row statements of a few fixed sizes. */
final class SqliteEntryTable extends EntryTable {
  /** Rows per statement. Rows are batched because a call into SQLite costs more than one row. */
  private static final List<Integer> SIZES = List.of(32, 8, 2, 1);

  /** Reads several keys. CROSS JOIN forces SQLite to search the index once for each key. */
  private static final Map<Integer, String> GET =
      eachSize(
          "WITH k (n, key) AS (VALUES %s) SELECT n, value, checksum FROM k CROSS JOIN stagebatch_entry USING (key)",
          i -> "(" + i + ", ?)");

  /** The unary plus hides a parameter from the planner, which would otherwise replan every run. */
  private static final String SCAN_RANGE =
      "SELECT key, %s, %s FROM stagebatch_entry WHERE key >= +? AND key < +?"
          .formatted(IF_SHORT.formatted("value"), IF_SHORT.formatted("checksum"));

  /** With OR ROLLBACK, SQLite needs no statement journal to undo a failed insert. */
  private static final String INSERT = "INSERT OR ROLLBACK INTO stagebatch_entry VALUES %s";

  private static final Map<Verb, Map<Integer, String>> WRITE =
      Map.of(
          Verb.DELETE, eachSize("DELETE FROM stagebatch_entry WHERE key IN (%s)", i -> "?"),
          Verb.INSERT, eachSize(INSERT, i -> "(?, ?, ?)"),
          Verb.UPSERT,
              eachSize(INSERT + UPSERT + ", checksum = excluded.checksum", i -> "(?, ?, ?)"));

  private final SqlConnection sql;

  SqliteEntryTable(SqlConnection sql) {
    super(sql);
    this.sql = sql;
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    List<byte @Nullable []> values = new ArrayList<>(Collections.nCopies(keys.size(), null));
    forEachChunk(
        keys.size(),
        (from, size) ->
            sql.query(
                requireNonNull(GET.get(size)),
                List.copyOf(keys.subList(from, from + size)),
                row -> {
                  int index = from + row.getInt(1);
                  byte[] value = row.getBytes(2);
                  if (value == null || !isIntact(keys.get(index), value, row)) {
                    throw damaged(keys.get(index));
                  }
                  values.set(index, value);
                  return true;
                }));
    return values;
  }

  @Override
  public boolean scan(
      List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
    String query = SCAN_RANGE + order(direction) + " LIMIT +?";
    return ranges.stream()
        .allMatch(
            range ->
                sql.query(
                    query,
                    List.of(range.from(), range.to(), limit),
                    row -> visitor.test(entry(row))));
  }

  @Override
  public void write(List<Edit> edits) {
    byVerb(edits).forEach(this::write);
  }

  /** Reads a scanned row. A row with a long value is checksummed only when its value is fetched. */
  @Override
  protected KeyValue entry(ResultSet row) throws SQLException {
    byte[] key = requireNonNullElse(row.getBytes(1), new byte[0]);
    byte[] value = row.getBytes(2);
    if (value == null) {
      return KeyValue.of(key, () -> Optional.ofNullable(get(key)).orElseThrow(() -> damaged(key)));
    }
    return isIntact(key, value, row) ? KeyValue.of(key, () -> value) : new DamagedEntry(key);
  }

  /** Checks the checksum in column 3, which is null only in a file that is not upgraded yet. */
  private static boolean isIntact(byte[] key, byte[] value, ResultSet row) throws SQLException {
    return row.getInt(3) == SqliteChecksums.of(key, value) || row.wasNull();
  }

  private static DamagedStorageException damaged(byte[] key) {
    return new DamagedStorageException(
        "The entry \"%s\" does not match its checksum. Its key is X'%s'."
            .formatted(Table.describe(key), HexFormat.of().formatHex(key)),
        null);
  }

  private void write(Verb verb, List<Edit> edits) {
    forEachChunk(
        edits.size(),
        (from, size) -> {
          List<Object> parameters = new ArrayList<>(3 * size);
          for (Edit edit : edits.subList(from, from + size)) {
            parameters.add(edit.key());
            if (edit.value() != null) {
              parameters.add(edit.value());
              parameters.add(SqliteChecksums.of(edit.key(), edit.value()));
            }
          }
          sql.update(
              requireNonNull(requireNonNull(WRITE.get(verb)).get(size)), parameters.toArray());
        });
  }

  /** Splits {@code count} rows into chunks of {@link #SIZES}, and passes each start and size. */
  private static void forEachChunk(int count, BiConsumer<Integer, Integer> action) {
    int from = 0;
    for (int size : SIZES) {
      for (; count - from >= size; from += size) {
        action.accept(from, size);
      }
    }
  }

  private static Map<Integer, String> eachSize(String template, IntFunction<String> item) {
    return SIZES.stream()
        .collect(
            Collectors.toUnmodifiableMap(
                size -> size,
                size ->
                    template.replace(
                        "%s",
                        IntStream.range(0, size)
                            .mapToObj(item)
                            .collect(Collectors.joining(", ")))));
  }

  @SuppressWarnings("ArrayRecordComponent") // the record is never compared
  private record DamagedEntry(byte[] storedKey) implements KeyValue {
    @Override
    public byte[] key() {
      throw damaged(storedKey);
    }

    @Override
    public byte[] value() {
      throw damaged(storedKey);
    }
  }
}
