package dev.stagebatch.store.engine;

import dev.stagebatch.internal.protocol.AdminService;
import dev.stagebatch.internal.protocol.BatchService;
import dev.stagebatch.internal.protocol.FeedService;
import dev.stagebatch.internal.protocol.ReadService;
import dev.stagebatch.internal.protocol.Store;

/** One store of an engine, for the length of one request. */
record EngineStore(RequestContext request) implements Store {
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
