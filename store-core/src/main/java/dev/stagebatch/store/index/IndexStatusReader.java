package dev.stagebatch.store.index;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.List;

/** Tells how far an index is, and which old duplicates of a unique key are left. */
public final class IndexStatusReader {
  private static final int GROUPS = 1000;
  private static final int IDS_IN_A_GROUP = 100;
  private static final int SIZE = Limits.MIB / 4;

  private IndexStatusReader() {}

  public static IndexStatus of(RowReader rows, Index index) {
    List<List<String>> groups = new ArrayList<>();
    boolean more = index.uses(IndexSection.DUPLICATES) && !listDuplicates(rows, index, groups);
    long total = index.isReady() ? 0 : rows.count(index.definition().type());
    return new IndexStatus(index.definition(), index.isReady(), index.built(), total, groups, more);
  }

  /** Returns whether the list is whole. */
  private static boolean listDuplicates(RowReader rows, Index index, List<List<String>> groups) {
    Snapshot snapshot = rows.snapshot();
    IndexListing values = new IndexListing(rows.store(), index, IndexSection.VALUES);
    byte[] prefix = new IndexListing(rows.store(), index, IndexSection.DUPLICATES).prefix();
    boolean whole = true;
    int size = 0;
    for (byte[] key :
        ChunkedReads.keys(
            snapshot, KeyRange.startingWith(prefix), rows.thresholds(), Threshold.CHUNK_ROWS)) {
      List<String> ids =
          snapshot.first(
              values.span(new KeyReader(key, prefix.length).rest()),
              IDS_IN_A_GROUP + 1,
              entry -> KeyReader.lastText(entry.key()));
      if (ids.size() > 1) {
        if (groups.size() == GROUPS || size > SIZE) {
          return false;
        }
        whole &= ids.size() <= IDS_IN_A_GROUP;
        groups.add(ids.subList(0, Math.min(ids.size(), IDS_IN_A_GROUP)));
        size += ids.stream().mapToInt(String::length).sum();
      }
    }
    return whole;
  }
}
