package dev.stagebatch.store.engine;

import dev.stagebatch.internal.protocol.AdminService;
import dev.stagebatch.internal.protocol.BatchService;
import dev.stagebatch.internal.protocol.FeedService;
import dev.stagebatch.internal.protocol.ReadService;
import dev.stagebatch.internal.protocol.Store;

/** A view of one of an engine's stores, which serves a single request. */
record RequestScopedStore(RequestStoreAccess request) implements Store {
  @Override
  public BatchService batches() {
    return new EngineBatchService(request);
  }

  @Override
  public ReadService reads() {
    return new EngineReadService(request);
  }

  @Override
  public FeedService feed() {
    return new EngineFeedService(request);
  }

  @Override
  public AdminService admin() {
    return new EngineAdminService(request);
  }
}
