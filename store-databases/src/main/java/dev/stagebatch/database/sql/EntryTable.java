package dev.stagebatch.database.sql;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.MappedRange;
import dev.stagebatch.store.storage.StorageWriter;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The access to the key-value table that SQLite and PostgreSQL have in common. */
public abstract class EntryTable implements StorageWriter {
  /** Omits long values from a scan, to keep its rows small. Such values are fetched on demand. */
  protected static final String IF_SHORT = "CASE WHEN octet_length(value) <= 16384 THEN %s END";

  protected static final String SCAN =
      "SELECT key, " + IF_SHORT.formatted("value") + " FROM stagebatch_entry";

  protected static final String UPSERT = " ON CONFLICT (key) DO UPDATE SET value = excluded.value";

  private final SqlConnection sql;

  protected EntryTable(SqlConnection sql) {
    this.sql = sql;
  }

  /** The kind of SQL statement that applies an edit. */
  protected enum Verb {
    DELETE,
    /** For a key that is known to be new. Cheaper than an upsert. */
    INSERT,
    UPSERT;

    static Verb of(Edit edit) {
      return edit.value() == null ? DELETE : edit.isNew() ? INSERT : UPSERT;
    }
  }

  @Override
  public long count(KeyRange range) {
    return sql.first(
            "SELECT count(*) FROM stagebatch_entry WHERE key >= ? AND key < ?",
            List.of(range.from(), range.to()),
            row -> row.getLong(1))
        .orElseThrow();
  }

  /** Reads the keys and the mapped range. Outside a transaction, this must be one statement. */
  public MappedRange.Result get(List<byte[]> keys, MappedRange range) {
    return range.readFrom(this, keys);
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
