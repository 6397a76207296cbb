package dev.stagebatch.database.sql;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.StorageWriter;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The table of keys and values, as far as both databases use it alike. */
public abstract class EntryTable implements StorageWriter {
  /** A scan leaves a long value out, so that the rows in transit are small. */
  protected static final String IF_SHORT = "CASE WHEN octet_length(value) <= 16384 THEN %s END";

  protected static final String SCAN =
      "SELECT key, " + IF_SHORT.formatted("value") + " FROM stagebatch_entry";

  protected static final String UPSERT = " ON CONFLICT (key) DO UPDATE SET value = excluded.value";

  private final SqlConnection sql;

  protected EntryTable(SqlConnection sql) {
    this.sql = sql;
  }

  /** What a statement does with each of its edits. */
  protected enum Verb {
    DELETE,
    /** It need not expect a conflict, and so is cheaper. */
    INSERT,
    UPSERT;

    static Verb of(Edit edit) {
      return edit.value() == null ? DELETE : edit.isNew() ? INSERT : UPSERT;
    }
  }

  @Override
  public long count(KeyRange span) {
    return sql.first(
            "SELECT count(*) FROM stagebatch_entry WHERE key >= ? AND key < ?",
            List.of(span.from(), span.to()),
            row -> row.getLong(1))
        .orElseThrow();
  }

  protected static Map<Verb, List<Edit>> byVerb(List<Edit> edits) {
    return edits.stream()
        .collect(
            Collectors.groupingBy(Verb::of, () -> new EnumMap<>(Verb.class), Collectors.toList()));
  }

  protected static String order(Direction direction) {
    return direction == Direction.FORWARD ? " ORDER BY key" : " ORDER BY key DESC";
  }

  /** Reads a row of {@link #SCAN}. */
  protected KeyValue entry(ResultSet row) throws SQLException {
    byte[] key = row.getBytes(1);
    byte[] value = row.getBytes(2);
    return KeyValue.of(key, () -> value != null ? value : requireNonNull(get(key)));
  }
}
