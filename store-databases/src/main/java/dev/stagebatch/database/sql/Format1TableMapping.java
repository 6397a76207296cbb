package dev.stagebatch.database.sql;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.layout.BatchRecordRow;
import dev.stagebatch.store.layout.BatchRecordRowReader;
import dev.stagebatch.store.layout.ReferenceLink;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.StoreCounters;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * A SQL table of stored format 1, and how the upgrade converts its rows to entries.
 *
 * @param key the primary key's columns, starting with the store; all but {@code number} are text
 * @param rest the other columns to read, each preceded by a comma
 * @param size a SQL expression for the size in bytes of a row's large columns
 */
record Format1TableMapping(String name, List<String> key, String rest, String size, Mover mover) {

  static final List<Format1TableMapping> MOVED =
      List.of(
          new Format1TableMapping(
              "stagebatch_old_store",
              List.of("store"),
              ", version, forgotten_until",
              "0",
              // The history starts at the current version, so format 1's deletions are not copied.
              (row, to) ->
                  to.set(new StoreCounters(row.getLong(2), row.getLong(2), row.getLong(3)))),
          new Format1TableMapping(
              "stagebatch_resource",
              List.of("store", "type", "id"),
              ", version, digests, refs, value",
              "octet_length(refs) + octet_length(value)",
              (row, to) -> to.put(key(row, 2), row.getLong(4), content(row), true)),
          new Format1TableMapping(
              "stagebatch_link",
              List.of("store", "target_type", "target_id", "type", "id"),
              "",
              "0",
              (row, to) -> to.link(new ReferenceLink(key(row, 2), key(row, 4)))),
          new Format1TableMapping(
              "stagebatch_batch",
              List.of("store", "batch"),
              ", state, due, body",
              "octet_length(body)",
              (row, to) ->
                  to.batches()
                      .add(
                          new BatchRecordRow(
                              row.getString(2),
                              row.getString(3).equals("READY_FOR_PROCESSING"),
                              row.getLong(4),
                              row.getBytes(5)))),
          new Format1TableMapping(
              "stagebatch_part",
              List.of("store", "batch", "part"),
              ", digest",
              "0",
              (row, to) ->
                  to.batches()
                      .addPart(row.getString(2), row.getString(3), Digest.parse(row.getString(4)))),
          pages(
              "stagebatch_part_content",
              (row, to) ->
                  to.batches().addPartContent(row.getString(2), row.getLong(3), row.getBytes(4))),
          pages(
              "stagebatch_result_page",
              (row, to) ->
                  to.batches()
                      .addResultPage(
                          row.getString(2),
                          new BatchRecordRowReader.ResultPage(row.getLong(3), row.getBytes(4)))));

  static final List<String> DROPPED =
      Stream.concat(MOVED.stream().map(Format1TableMapping::name), Stream.of("stagebatch_removal"))
          .toList();

  interface Mover {
    void move(ResultSet row, RowWriter to) throws SQLException;
  }

  /** Visits the rows that follow the key {@code after}. An empty key starts at the first row. */
  void select(
      SqlConnection sql,
      String columns,
      List<String> after,
      int limit,
      SqlConnection.Visitor visitor) {
    String names = String.join(", ", key);
    List<Object> parameters = new ArrayList<>();
    for (int i = 0; i < key.size(); i++) {
      String text = after.isEmpty() ? "" : after.get(i);
      parameters.add(key.get(i).equals("number") ? (Object) Long.valueOf("0" + text) : text);
    }
    parameters.add(limit);
    sql.query(
        "SELECT %s FROM %s WHERE (%s) > (?%s) ORDER BY %s LIMIT ?"
            .formatted(columns, name, names, ", ?".repeat(key.size() - 1), names),
        parameters,
        visitor);
  }

  String columns() {
    return String.join(", ", key) + rest;
  }

  private static Format1TableMapping pages(String name, Mover mover) {
    return new Format1TableMapping(
        name, List.of("store", "batch", "number"), ", content", "octet_length(content)", mover);
  }

  private static ResourceKey key(ResultSet row, int column) throws SQLException {
    return new ResourceKey(row.getString(column), row.getString(column + 1));
  }

  private static ResourceContent content(ResultSet row) throws SQLException {
    BytesIn digests = new BytesIn(row.getBytes(5));
    String value = row.getString(7);
    return new ResourceContent(
        new CompactJson(value, value.getBytes(UTF_8).length, digests.digest()),
        JsonIn.parse(row.getString(6), in -> in.list(ResourceKeys::read)),
        digests.digest());
  }
}
