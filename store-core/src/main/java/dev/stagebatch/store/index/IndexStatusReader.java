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

/** Reports an index's build progress, and the duplicates that remain in a unique key. */
public final class IndexStatusReader {
  private static final int MAX_GROUPS = 1000;
  private static final int MAX_IDS_PER_GROUP = 100;
  private static final int MAX_TOTAL_CHARS = Limits.MIB / 4;

  private IndexStatusReader() {}

  public static IndexStatus of(RowReader rows, Index index) {
    List<List<String>> groups = new ArrayList<>();
    boolean more = index.uses(IndexSection.DUPLICATES) && !listDuplicates(rows, index, groups);
    long total = index.isReady() ? 0 : rows.count(index.definition().type());
    return new IndexStatus(index.definition(), index.isReady(), index.built(), total, groups, more);
  }

  /** Adds a group of ids for each duplicated value, and returns false if a limit cut the list. */
  private static boolean listDuplicates(RowReader rows, Index index, List<List<String>> groups) {
    Snapshot snapshot = rows.snapshot();
    IndexEntryListing values = new IndexEntryListing(rows.store(), index, IndexSection.VALUES);
    byte[] prefix = new IndexEntryListing(rows.store(), index, IndexSection.DUPLICATES).prefix();
    boolean isComplete = true;
    int size = 0;
    for (byte[] key :
        ChunkedReads.keys(
            snapshot, KeyRange.startingWith(prefix), rows.thresholds(), Threshold.CHUNK_ROWS)) {
      List<String> ids =
          snapshot.first(
              values.range(new KeyReader(key, prefix.length).rest()),
              MAX_IDS_PER_GROUP + 1,
              entry -> KeyReader.lastText(entry.key()));
      if (ids.size() > 1) {
        if (groups.size() == MAX_GROUPS || size > MAX_TOTAL_CHARS) {
          return false;
        }
        isComplete &= ids.size() <= MAX_IDS_PER_GROUP;
        groups.add(ids.subList(0, Math.min(ids.size(), MAX_IDS_PER_GROUP)));
        size += ids.stream().mapToInt(String::length).sum();
      }
    }
    return isComplete;
  }
}
