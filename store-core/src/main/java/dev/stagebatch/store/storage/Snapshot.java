package dev.stagebatch.store.storage;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.bytes.Digest;
import dev.stagebatch.internal.query.Range;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One consistent state of one store. It and its rows work only while the work that got it runs. */
public interface Snapshot extends Rows {
  /** Returns those of the resources that exist. */
  Map<ResourceKey, Row> find(Collection<ResourceKey> keys, Row.Detail detail);

  /** Returns the first resources of any type after that key, by type and id. */
  List<Row> list(@Nullable ResourceKey after, int limit);

  long resourceCount();

  /** Returns the last remembered version that removed any of the resources, or 0. */
  long lastRemoval(Collection<ResourceKey> keys);

  /**
   * Returns the last remembered version that removed a resource within the range's ids or, if the
   * range selects by reference, such a link; or 0.
   */
  long lastRemoval(Range range);

  /** Returns those of the batches that are recorded, by id. */
  Map<String, BatchRow> batches(Collection<String> batchIds);

  Optional<Digest> partDigest(String batchId, String partId);

  /** Returns a part's content, unless it has been cleared. */
  Optional<byte[]> partContent(String batchId, int position);

  /** Returns the last page of results that starts at or before the index. */
  Optional<ResultPage> resultPage(String batchId, long index);

  /** Encoded results, the first of which has that index in its batch. */
  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  record ResultPage(long firstIndex, byte[] content) {}
}
