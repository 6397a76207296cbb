package dev.stagebatch.store.staging;

import dev.stagebatch.Effect;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.ledger.BatchLedger;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.EditBuffer;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Erases a store in one transaction. Batch outcomes are kept, so that no batch is applied twice.
 * Followers of the change feed are kept, and learn that they have missed changes. The store's
 * random identity is kept, because recovering an unfinished XA transaction needs it.
 */
final class StoreEraser {
  private static final Logger LOG = LoggerFactory.getLogger(StoreEraser.class);

  private StoreEraser() {}

  static void run(WriteTransaction transaction, BatchRecord drop, EngineSettings settings) {
    RowWriter rows = transaction.rows();
    Outcome dropped = new Outcome.Discarded("Its store was dropped.");
    BatchLedger.unfinished(rows, "")
        .filter(record -> !record.id().equals(drop.id()))
        .forEach(record -> transaction.finish(record.finished(dropped, settings)));
    transaction.catalog().forgetAll();
    long resources = erase(rows, Table.RESOURCE);
    Table.besideResources().forEach(table -> erase(rows, table));
    erase(rows, Table.SEQUENCE);
    long version = rows.version() + 1;
    rows.set(rows.counters().withVersion(version).withOldestVersion(version, settings.now()));
    transaction.flush();
    Map<Effect, Long> counts = resources == 0 ? Map.of() : Map.of(Effect.DELETED, resources);
    transaction.finish(drop.finished(new Outcome.Applied(version, counts, null), settings));
    LOG.info("Dropping store {}, with {}.", rows.store(), SafeText.count(resources, "resource"));
  }

  private static long erase(RowWriter rows, Table table) {
    EditBuffer buffer = rows.buffer();
    long count = 0;
    for (byte[] key :
        ChunkedReads.keys(
            buffer, table.key(rows.store()).range(), rows.thresholds(), Threshold.DROP_KEYS)) {
      buffer.delete(key);
      count++;
    }
    return count;
  }
}
