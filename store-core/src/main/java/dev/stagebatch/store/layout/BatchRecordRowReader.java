package dev.stagebatch.store.layout;

import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Reads one store's batch records, and the parts and results of its staged batches. */
public sealed class BatchRecordRowReader permits BatchRecordRowWriter {
  private final Snapshot snapshot;
  final String store;

  BatchRecordRowReader(Snapshot snapshot, String store) {
    this.snapshot = snapshot;
    this.store = store;
  }

  /** A page of encoded results, with the position of its first result within the batch. */
  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  public record ResultPage(long firstIndex, byte[] content) {}

  public static byte[] key(String store, String batchId) {
    return Table.BATCH.key(store).text(batchId).toArray();
  }

  public Optional<BatchRecordRow> find(String batchId) {
    return get(key(store, batchId)).map(stored -> BatchRecordRow.of(batchId, stored));
  }

  public Optional<Digest> partDigest(String batchId, String partId) {
    return get(within(Table.PART, batchId).text(partId).toArray())
        .map(stored -> new BytesIn(stored).digest());
  }

  /** Returns a staged part's content, or empty if it was deleted after the batch finished. */
  public Optional<byte[]> partContent(String batchId, int position) {
    return get(within(Table.PART_CONTENT, batchId).number(position).toArray());
  }

  /** Returns the last page of results that starts at or before result number {@code index}. */
  public Optional<ResultPage> resultPage(String batchId, long index) {
    byte[] pages = within(Table.RESULTS, batchId).toArray();
    List<ResultPage> last = new ArrayList<>();
    snapshot.scan(
        List.of(new KeyRange(pages, within(Table.RESULTS, batchId).number(index).range().to())),
        Snapshot.Direction.BACKWARD,
        1,
        entry ->
            last.add(
                new ResultPage(new KeyReader(entry.key(), pages.length).number(), entry.value())));
    return last.stream().findFirst();
  }

  KeyBuilder within(Table table, String batchId) {
    return table.key(store).text(batchId);
  }

  private Optional<byte[]> get(byte[] key) {
    return Optional.ofNullable(snapshot.get(key));
  }
}
