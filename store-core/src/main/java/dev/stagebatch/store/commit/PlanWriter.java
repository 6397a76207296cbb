package dev.stagebatch.store.commit;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.store.format.StatusFormat;
import dev.stagebatch.store.history.RowAndHistoryWriter;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.layout.BatchRecordRowReader;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.rules.CommitPlan;
import dev.stagebatch.store.rules.Mutation;
import java.util.List;
import java.util.Map;

/** Writes a {@link CommitPlan} as storage entries, in a transaction or ahead of its commit. */
public final class PlanWriter {
  private PlanWriter() {}

  /** Writes the resources and their references. Call {@code finish} on the returned writer. */
  public static RowAndHistoryWriter changes(CommitPlan plan, IndexWriter catalog, long version) {
    RowWriter rows = catalog.rows();
    RowAndHistoryWriter commit = new RowAndHistoryWriter(catalog, version);
    plan.forEachMutationChunk(
        some -> rows.chunks(some).forEach(chunk -> mutate(chunk, rows, commit)));
    links(plan, rows);
    return commit;
  }

  public static void links(CommitPlan plan, RowWriter rows) {
    plan.forEachNewLinkChunk(
        links -> {
          rows.keepAlive();
          links.forEach(rows::link);
        });
  }

  /** Stores the result of each operation of a staged batch, for the client to fetch later. */
  public static void results(CommitPlan plan, RowWriter rows, String batchId) {
    plan.forEachResultChunk(
        (first, results) ->
            rows.batches()
                .addResultPage(
                    batchId,
                    new BatchRecordRowReader.ResultPage(
                        first, StatusFormat.writeResults(new BytesOut(), results).toArray())));
  }

  private static void mutate(List<Mutation> mutations, RowWriter rows, RowAndHistoryWriter commit) {
    Map<ResourceKey, ResourceRow> stored =
        rows.find(mutations.stream().filter(each -> !each.isNew()).map(Mutation::key).toList());
    for (Mutation mutation : mutations) {
      commit.change(
          mutation.key(), stored.get(mutation.key()), mutation.content(), mutation.dropsLinks());
    }
  }
}
