package dev.stagebatch.server.sql;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchState;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.bytes.Digest;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.storage.BatchRow;
import dev.stagebatch.store.storage.Head;
import dev.stagebatch.store.storage.Link;
import dev.stagebatch.store.storage.Row;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StoreState;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads one store's rows. */
class SqlSnapshot implements Snapshot {
  private static final String MULTI_GET =
      "SELECT NULL, NULL, version, NULL, NULL FROM stagebatch_store WHERE store = ?";
  private static final String MULTI_GET_AT_KEY =
      " UNION ALL SELECT "
          + SqlRow.columns(Row.Detail.VALUE)
          + " FROM stagebatch_resource WHERE store = ? AND type = ? AND id = ?";

  final Sql sql;
  final String store;
  @Nullable StoreState state;

  SqlSnapshot(Sql sql, String store) {
    this.sql = sql;
    this.store = store;
  }

  @Override
  public StoreState state() {
    if (state == null) {
      state =
          sql.first(
                  "SELECT version, removal_horizon, forgotten_until FROM stagebatch_store WHERE store = ?",
                  List.of(store),
                  row -> new StoreState(row.getLong(1), row.getLong(2), row.getLong(3)))
              .orElse(StoreState.EMPTY);
    }
    return state;
  }

  @Override
  public Map<ResourceKey, Head> heads(Collection<ResourceKey> keys) {
    return collect(
        Tables.HEADS,
        keys,
        row -> {
          BytesIn digests = new BytesIn(row.getBytes(4));
          return Map.entry(
              Tables.key(row, 1), new Head(row.getLong(3), digests.digest(), digests.digest()));
        });
  }

  @Override
  public Map<ResourceKey, Row> find(Collection<ResourceKey> keys, Row.Detail detail) {
    return collect(
        requireNonNull(Tables.ROWS.get(detail)),
        keys,
        row -> {
          Row resource = row(row);
          return Map.entry(resource.key(), resource);
        });
  }

  @Override
  public void referrers(Collection<ResourceKey> targets, Predicate<Link> visitor) {
    sql.queryEach(
        Tables.REFERRERS,
        store,
        targets,
        row -> visitor.test(new Link(Tables.key(row, 1), Tables.key(row, 3))));
  }

  @Override
  public List<Row> scan(Range range, int limit, Row.Detail detail) {
    List<Object> parameters = new ArrayList<>();
    if (range.referencing() == null) {
      String query =
          "SELECT "
              + SqlRow.columns(detail)
              + " FROM stagebatch_resource WHERE "
              + within(range, parameters)
              + " ORDER BY id LIMIT ?";
      parameters.add(limit);
      return sql.list(query, parameters, this::row);
    }
    // Given a join, PostgreSQL may walk all resources of the type and filter them.
    String query =
        "SELECT type, id FROM stagebatch_link WHERE "
            + withinTarget(range, parameters)
            + " ORDER BY id LIMIT ?";
    parameters.add(limit);
    List<ResourceKey> sources = sql.list(query, parameters, row -> Tables.key(row, 1));
    Map<ResourceKey, Row> rows = find(sources, detail);
    return sources.stream().map(source -> requireNonNull(rows.get(source))).toList();
  }

  @Override
  public List<Row> list(@Nullable ResourceKey after, int limit) {
    return sql.list(
        "SELECT "
            + SqlRow.columns(Row.Detail.VALUE_AND_REFS)
            + " FROM stagebatch_resource WHERE store = ? AND (type, id) > (?, ?) ORDER BY type, id LIMIT ?",
        List.of(store, Tables.targetType(after), Tables.targetId(after), limit),
        this::row);
  }

  @Override
  public long resourceCount() {
    return number("SELECT count(*) FROM stagebatch_resource WHERE store = ?", List.of(store));
  }

  @Override
  public long lastRemoval(Collection<ResourceKey> keys) {
    List<Long> versions = new ArrayList<>(List.of(0L));
    sql.queryEach(Tables.REMOVALS, store, keys, row -> versions.add(row.getLong(1)));
    return Collections.max(versions);
  }

  @Override
  public long lastRemoval(Range range) {
    List<Object> parameters = new ArrayList<>();
    return number(
        "SELECT coalesce(max(version), 0) FROM stagebatch_removal WHERE "
            + withinTarget(range, parameters),
        parameters);
  }

  @Override
  public Map<String, BatchRow> batches(Collection<String> batchIds) {
    return collect(
        Tables.BATCHES,
        batchIds,
        row -> {
          String id = row.getString(1);
          return Map.entry(
              id,
              new BatchRow(
                  id, BatchState.valueOf(row.getString(2)), row.getLong(3), row.getBytes(4)));
        });
  }

  @Override
  public Optional<Digest> partDigest(String batchId, String partId) {
    return sql.first(
        "SELECT digest FROM stagebatch_part WHERE store = ? AND batch = ? AND part = ?",
        List.of(store, batchId, partId),
        row -> Digest.parse(row.getString(1)));
  }

  @Override
  public Optional<byte[]> partContent(String batchId, int position) {
    return sql.first(
        "SELECT content FROM stagebatch_part_content WHERE store = ? AND batch = ? AND number = ?",
        List.of(store, batchId, position),
        row -> row.getBytes(1));
  }

  @Override
  public Optional<ResultPage> resultPage(String batchId, long index) {
    return sql.first(
        "SELECT number, content FROM stagebatch_result_page WHERE store = ? AND batch = ? AND number <= ? ORDER BY number DESC LIMIT 1",
        List.of(store, batchId, index),
        row -> new ResultPage(row.getLong(1), row.getBytes(2)));
  }

  @Override
  public void keepAlive() {
    sql.keepAlive();
  }

  /** Reads the version and the resources in one statement. */
  Storage.MultiGet multiGet(List<ResourceKey> keys) {
    List<Object> parameters = new ArrayList<>(List.of(store));
    keys.forEach(key -> parameters.addAll(List.of(store, key.type(), key.id())));
    AtomicLong version = new AtomicLong();
    Map<ResourceKey, Row> rows = new HashMap<>();
    sql.query(
        MULTI_GET + MULTI_GET_AT_KEY.repeat(keys.size()),
        parameters,
        result -> {
          if (result.getString(1) == null) {
            version.set(result.getLong(3));
          } else {
            Row row = row(result);
            rows.put(row.key(), row);
          }
          return true;
        });
    return new Storage.MultiGet(version.get(), rows);
  }

  private String withinTarget(Range range, List<Object> parameters) {
    parameters.addAll(
        List.of(Tables.targetType(range.referencing()), Tables.targetId(range.referencing())));
    return "target_type = ? AND target_id = ? AND " + within(range, parameters);
  }

  private String within(Range range, List<Object> parameters) {
    Optional<String> end = range.endId();
    parameters.addAll(List.of(store, range.type(), range.firstId()));
    end.ifPresent(parameters::add);
    return "store = ? AND type = ? AND id >= ?" + (end.isPresent() ? " AND id < ?" : "");
  }

  private <K, V> Map<K, V> collect(
      SetStatement<K> select, Collection<K> keys, Sql.Mapper<Map.Entry<K, V>> mapper) {
    Map<K, V> found = new HashMap<>();
    sql.queryEach(
        select,
        store,
        keys,
        row -> {
          Map.Entry<K, V> entry = mapper.map(row);
          found.put(entry.getKey(), entry.getValue());
          return true;
        });
    return found;
  }

  private long number(String query, List<Object> parameters) {
    return sql.first(query, parameters, row -> row.getLong(1)).orElseThrow();
  }

  private Row row(ResultSet row) throws SQLException {
    return SqlRow.read(sql, store, row);
  }
}
