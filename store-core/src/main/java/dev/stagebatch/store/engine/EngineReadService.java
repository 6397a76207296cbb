package dev.stagebatch.store.engine;

import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.ReadService;
import dev.stagebatch.internal.query.QueryExplanation;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.query.QueryExplainer;
import dev.stagebatch.store.query.QuickQuery;
import dev.stagebatch.store.rules.ReadRequestExecutor;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers reads by key and queries for one request. */
record EngineReadService(RequestStoreAccess request) implements ReadService {
  private static final Logger LOG = LoggerFactory.getLogger(EngineReadService.class);
  private static final Duration REGISTRATION_TIMEOUT = Duration.ofMillis(100);

  @Override
  public ReadResponse read(ReadByKeysRequest lookup) {
    return ReadRequestExecutor.quickLookup(
            request.engine().storage, request.storeName(), request.settings().thresholds(), lookup)
        .orElseGet(() -> request.readPage(rows -> ReadRequestExecutor.lookup(rows, lookup)));
  }

  @Override
  public ReadResponse query(QueryRequest query) {
    Engine engine = request.engine();
    return QuickQuery.plan(
            request.storeName(), query, engine.catalogs, request.settings().thresholds())
        .filter(
            quick -> !quick.needsPermit() || request.caller().tryAcquire(LargeReadPermitKind.PAGE))
        .flatMap(quick -> quick.run(engine.storage, engine::queried))
        .orElseGet(
            () ->
                onSnapshot(
                    query,
                    catalog ->
                        ReadRequestExecutor.scan(catalog, query, engine.sorts, engine::queried)));
  }

  @Override
  public QueryExplanation explain(QueryRequest query) {
    return onSnapshot(
        query, catalog -> QueryExplainer.explain(catalog, query, request.engine().sorts));
  }

  /**
   * Runs the work on a snapshot, and then registers any of the query's indexes that are lacking.
   */
  private <R> R onSnapshot(QueryRequest query, Function<IndexCatalog, R> work) {
    List<IndexDefinition> lacking = new ArrayList<>();
    R response =
        request.readMetered(
            rows -> {
              IndexCatalog catalog = new IndexCatalog(rows, request.engine().catalogs);
              lacking.addAll(
                  request.caller().mayWrite() ? catalog.unregistered(query.indexes()) : List.of());
              return work.apply(catalog);
            });
    if (!lacking.isEmpty()) {
      tryToRegister(lacking.stream().distinct().toList());
    }
    return response;
  }

  /** Registers the indexes unless the store is busy, in which case a later query tries again. */
  private void tryToRegister(List<IndexDefinition> indexes) {
    try {
      request.write(
          REGISTRATION_TIMEOUT,
          transaction -> {
            if (!transaction.hasDraft()) {
              transaction.catalog().registerMissing(indexes);
            }
            return true;
          });
      request.engine().scheduler.wake();
    } catch (ProblemException e) {
      LOG.debug("A query could not declare its indexes in store {}.", request.storeName(), e);
    }
  }
}
