package dev.stagebatch.store.engine;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.feed.FollowerStatus;
import dev.stagebatch.internal.protocol.AdminService;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.resource.ExportSelection;
import dev.stagebatch.internal.resource.ResourceWithReferences;
import dev.stagebatch.internal.resource.TypeCounts;
import dev.stagebatch.store.history.FollowerBacklogs;
import dev.stagebatch.store.history.FollowerPositions;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexStatusReader;
import dev.stagebatch.store.layout.StoreInspector;
import dev.stagebatch.store.ledger.BatchLedger;
import dev.stagebatch.store.ledger.BatchRecord;
import java.io.OutputStream;
import java.util.List;
import java.util.function.LongFunction;

/** Serves one request to the administration API, such as an export or the drop of a store. */
record EngineAdminService(RequestStoreAccess request) implements AdminService {
  @Override
  public List<IndexStatus> indexes() {
    return request.readPage(
        rows ->
            new IndexCatalog(rows)
                .all().stream().map(index -> IndexStatusReader.of(rows, index)).toList());
  }

  @Override
  public List<IndexStatus> dropIndexes(String indexName) {
    List<IndexStatus> dropped = request.write(transaction -> transaction.catalog().drop(indexName));
    request.engine().scheduler.wake();
    return dropped;
  }

  @Override
  public List<String> stores(String after) {
    return request.readMetered(
        rows -> StoreInspector.stores(rows, after, request.caller()::mayRead));
  }

  @Override
  public TypeCounts types(String after) {
    return request.readMetered(rows -> StoreInspector.types(rows, after));
  }

  @Override
  public ResourceWithReferences describe(ResourceKey key) {
    return request.readMetered(rows -> StoreInspector.describe(rows, key));
  }

  @Override
  public List<Status> unfinished(String after) {
    return request.readPage(
        rows ->
            StoreInspector.firstPage(
                rows, BatchLedger.unfinished(rows, after).map(BatchRecord::status)));
  }

  @Override
  public Status drop(String dropId) {
    return new EngineBatchService(request).drop(dropId);
  }

  @Override
  public List<FollowerStatus> followers(String after) {
    return request.readMetered(
        rows ->
            StoreInspector.firstPage(
                rows, FollowerBacklogs.of(rows, after, request.settings().now())));
  }

  @Override
  public boolean dropFollower(String name) {
    ReadGuard.OnFollower.checkName(name);
    return request.write(transaction -> FollowerPositions.drop(transaction.rows(), name));
  }

  @Override
  public void export(ExportSelection selection, LongFunction<OutputStream> target) {
    request.export(selection, target);
  }
}
