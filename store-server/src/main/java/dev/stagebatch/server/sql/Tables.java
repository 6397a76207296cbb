package dev.stagebatch.server.sql;

import static dev.stagebatch.server.sql.Column.bytes;
import static dev.stagebatch.server.sql.Column.number;
import static dev.stagebatch.server.sql.Column.text;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.bytes.BytesOut;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.Keys;
import dev.stagebatch.store.storage.BatchRow;
import dev.stagebatch.store.storage.Edits;
import dev.stagebatch.store.storage.Link;
import dev.stagebatch.store.storage.Row;
import dev.stagebatch.store.storage.StoreState;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The statements that work on sets of rows, and the forms of their columns. */
final class Tables {
  private static final String RESOURCE = "stagebatch_resource";
  private static final String LINK = "stagebatch_link";
  private static final String REMOVAL = "stagebatch_removal";
  private static final String BATCH = "stagebatch_batch";

  private static final List<Column<ResourceKey>> KEY =
      List.of(text("type", ResourceKey::type), text("id", ResourceKey::id));
  private static final List<Column<String>> BATCH_ID = List.of(text("batch", id -> id));
  private static final List<Column<Link>> LINK_KEY =
      List.of(
          text("target_type", link -> link.target().type()),
              text("target_id", link -> link.target().id()),
          text("type", link -> link.source().type()), text("id", link -> link.source().id()));

  static final SetStatement<ResourceKey> HEADS =
      SetStatement.select("type, id, version, digests", RESOURCE, KEY);
  static final Map<Row.Detail, SetStatement<ResourceKey>> ROWS =
      Arrays.stream(Row.Detail.values())
          .collect(
              Collectors.toUnmodifiableMap(
                  detail -> detail,
                  detail -> SetStatement.select(SqlRow.columns(detail), RESOURCE, KEY)));
  static final SetStatement<ResourceKey> REFERRERS =
      SetStatement.select(
          "target_type, target_id, type, id",
          LINK,
          List.of(text("target_type", ResourceKey::type), text("target_id", ResourceKey::id)));
  static final SetStatement<ResourceKey> REMOVALS =
      SetStatement.select(
          "version",
          REMOVAL,
          List.of(
              text("target_type", key -> ""),
              text("target_id", key -> ""),
              text("type", ResourceKey::type),
              text("id", ResourceKey::id)));
  static final SetStatement<String> BATCHES =
      SetStatement.select("batch, state, due, body", BATCH, BATCH_ID);

  private static final List<Column<Edits.Put>> PUT =
      List.of(
          text("type", put -> put.key().type()),
          text("id", put -> put.key().id()),
          number("version", Edits.Put::version),
          bytes(
              "digests",
              put ->
                  new BytesOut()
                      .digest(put.content().value().digest())
                      .digest(put.content().refsDigest())
                      .toArray()),
          text("refs", put -> refsText(put.content().refs())),
          text("value", put -> put.content().value().text()));

  /** An insert that need not expect a conflict is cheaper. */
  static final SetStatement<Edits.Put> ADD_RESOURCE = SetStatement.insert(RESOURCE, PUT);

  static final SetStatement<Edits.Put> PUT_RESOURCE = SetStatement.upsert(RESOURCE, 2, PUT);
  static final SetStatement<ResourceKey> DELETE_RESOURCE = SetStatement.delete(RESOURCE, KEY);
  static final SetStatement<Link> ADD_LINK = SetStatement.insert(LINK, LINK_KEY);
  static final SetStatement<Link> DROP_LINK = SetStatement.delete(LINK, LINK_KEY);
  static final SetStatement<Edits.Removal> PUT_REMOVAL =
      SetStatement.upsert(
          REMOVAL,
          4,
          List.of(
              text("target_type", removal -> targetType(removal.target())),
                  text("target_id", removal -> targetId(removal.target())),
              text("type", removal -> removal.key().type()),
                  text("id", removal -> removal.key().id()),
              number("version", Edits.Removal::version),
                  number("removed_at", Edits.Removal::time)));
  static final SetStatement<BatchRow> PUT_BATCH =
      SetStatement.upsert(
          BATCH,
          1,
          List.of(
              text("batch", BatchRow::id),
              text("state", row -> row.state().name()),
              number("due", BatchRow::due),
              bytes("body", BatchRow::body)));
  static final SetStatement<String> DELETE_BATCH = SetStatement.delete(BATCH, BATCH_ID);
  static final SetStatement<StoreState> PUT_STATE =
      SetStatement.upsert(
          "stagebatch_store",
          0,
          List.of(
              number("version", StoreState::version),
              number("removal_horizon", StoreState::removalHorizon),
              number("forgotten_until", StoreState::forgottenUntil)));

  private Tables() {}

  static String targetType(@Nullable ResourceKey target) {
    return target == null ? "" : target.type();
  }

  static String targetId(@Nullable ResourceKey target) {
    return target == null ? "" : target.id();
  }

  /** Reads a key from a type column and the id column after it. */
  static ResourceKey key(ResultSet row, int column) throws SQLException {
    return new ResourceKey(row.getString(column), row.getString(column + 1));
  }

  static List<ResourceKey> refs(String text) {
    return JsonIn.parse(text, in -> in.list(Keys::read));
  }

  private static String refsText(List<ResourceKey> refs) {
    return refs.isEmpty()
        ? "[]"
        : new String(JsonOut.bytes(out -> out.list(refs, Keys::write)), UTF_8);
  }
}
