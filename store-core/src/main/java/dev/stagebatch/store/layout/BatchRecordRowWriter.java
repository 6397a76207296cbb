package dev.stagebatch.store.layout;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.KeyValue;
import java.util.List;

/** Changes one store's batch records, and keeps exactly one {@link TaskQueue} task for each. */
public final class BatchRecordRowWriter extends BatchRecordRowReader {
  private final EditBuffer buffer;

  BatchRecordRowWriter(EditBuffer buffer, String store) {
    super(buffer, store);
    this.buffer = buffer;
  }

  /** Stores the record of a batch id that has no record yet. */
  public void add(BatchRecordRow row) {
    buffer.insert(key(store, row.id()), row.toBytes());
    TaskQueue.add(buffer, row.task(store), true);
  }

  public void put(BatchRecordRow row) {
    forget(row.id());
    add(row);
  }

  public void forget(String batchId) {
    find(batchId)
        .ifPresent(
            old -> {
              TaskQueue.remove(buffer, old.task(store));
              buffer.delete(key(store, batchId));
            });
  }

  public void addPart(String batchId, String partId, Digest digest) {
    buffer.insert(
        within(Table.PART, batchId).text(partId).toArray(),
        new BytesOut().digest(digest).toArray());
  }

  public void addPartContent(String batchId, long position, byte[] content) {
    buffer.insert(within(Table.PART_CONTENT, batchId).number(position).toArray(), content);
  }

  public void addResultPage(String batchId, ResultPage page) {
    buffer.insert(
        within(Table.RESULTS, batchId).number(page.firstIndex()).toArray(), page.content());
  }

  /** Deletes the contents of up to {@code limit} parts, keeps their ids, and returns the count. */
  public int clearParts(String batchId, int limit) {
    return deleteSome(Table.PART_CONTENT, batchId, limit);
  }

  /** Deletes up to {@code limit} part ids and as many result pages, and returns the total. */
  public int deletePartsAndResults(String batchId, int limit) {
    return deleteSome(Table.PART, batchId, limit) + deleteSome(Table.RESULTS, batchId, limit);
  }

  private int deleteSome(Table table, String batchId, int limit) {
    List<byte[]> keys = buffer.first(within(table, batchId).range(), limit, KeyValue::key);
    keys.forEach(buffer::delete);
    return keys.size();
  }
}
