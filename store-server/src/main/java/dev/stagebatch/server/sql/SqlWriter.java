package dev.stagebatch.server.sql;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.bytes.Digest;
import dev.stagebatch.store.storage.Edits;
import dev.stagebatch.store.storage.Writer;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Writes one store's rows. */
final class SqlWriter extends SqlSnapshot implements Writer {
  SqlWriter(Sql sql, String store) {
    super(sql, store);
  }

  @Override
  public void save(Edits edits) {
    sql.flush(); // only the last edits wait, to travel with the commit
    Map<Boolean, List<Edits.Put>> byNovelty =
        edits.puts().stream().collect(Collectors.partitioningBy(Edits.Put::isNew));
    sql.writeEach(Tables.ADD_RESOURCE, store, requireNonNull(byNovelty.get(true)));
    sql.writeEach(Tables.PUT_RESOURCE, store, requireNonNull(byNovelty.get(false)));
    sql.writeEach(Tables.DELETE_RESOURCE, store, edits.deletes());
    sql.writeEach(Tables.DROP_LINK, store, edits.droppedLinks());
    sql.writeEach(Tables.ADD_LINK, store, edits.addedLinks());
    sql.writeEach(Tables.PUT_REMOVAL, store, edits.removals());
    sql.writeEach(Tables.PUT_BATCH, store, edits.batches());
    sql.writeEach(Tables.DELETE_BATCH, store, edits.forgottenBatches());
    sql.writeEach(Tables.PUT_STATE, store, edits.states());
    edits.states().forEach(next -> state = next);
  }

  @Override
  public void addPart(String batchId, String partId, int position, Digest digest, byte[] content) {
    sql.update(
        "INSERT INTO stagebatch_part (store, batch, part, digest) VALUES (?, ?, ?, ?)",
        store,
        batchId,
        partId,
        digest.toString());
    addPage("stagebatch_part_content", batchId, position, content);
  }

  @Override
  public void addResultPage(String batchId, ResultPage page) {
    addPage("stagebatch_result_page", batchId, page.firstIndex(), page.content());
  }

  @Override
  public int clearParts(String batchId, int limit) {
    return deleteSomeOf("stagebatch_part_content", batchId, limit);
  }

  @Override
  public int deletePartsAndResults(String batchId, int limit) {
    return deleteSomeOf("stagebatch_part", batchId, limit)
        + deleteSomeOf("stagebatch_result_page", batchId, limit);
  }

  @Override
  public long forgetRemovals(long before, int limit) {
    // The concatenation keeps the planner on the index by time.
    String delete =
        deleteSome("stagebatch_removal", "removed_at < ? AND store || '' = ? ORDER BY removed_at")
            + " RETURNING version";
    return sql.list(delete, List.of(before, store, limit), row -> row.getLong(1)).stream()
        .max(Long::compare)
        .orElse(0L);
  }

  private void addPage(String table, String batchId, long number, byte[] content) {
    sql.update(
        "INSERT INTO " + table + " (store, batch, number, content) VALUES (?, ?, ?, ?)",
        store,
        batchId,
        number,
        content);
  }

  private int deleteSomeOf(String table, String batchId, int limit) {
    return sql.update(deleteSome(table, "store = ? AND batch = ?"), store, batchId, limit);
  }

  private String deleteSome(String table, String condition) {
    return "DELETE FROM "
        + table
        + " WHERE "
        + sql.rowAddress()
        + " "
        + sql.anyOf(
            "SELECT " + sql.rowAddress() + " FROM " + table + " WHERE " + condition + " LIMIT ?");
  }
}
