package dev.stagebatch.store.index;

import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.limits.Threshold;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.store.keys.Chunks;
import dev.stagebatch.store.keys.KeyIn;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Span;
import java.util.ArrayList;
import java.util.List;

/** Tells how far an index is, and which old duplicates of a unique key are left. */
public final class IndexReport {
  private static final int GROUPS = 1000;
  private static final int IDS_IN_A_GROUP = 100;
  private static final int SIZE = Limits.MIB / 4;

  private IndexReport() {}

  public static IndexStatus of(Rows rows, Index index) {
    List<List<String>> groups = new ArrayList<>();
    boolean more = index.uses(Section.DUPLICATES) && !listDuplicates(rows, index, groups);
    long total = index.isReady() ? 0 : rows.count(index.definition().type());
    return new IndexStatus(index.definition(), index.isReady(), index.built(), total, groups, more);
  }

  /** Returns whether the list is whole. */
  private static boolean listDuplicates(Rows rows, Index index, List<List<String>> groups) {
    Snapshot snapshot = rows.snapshot();
    IndexListing values = new IndexListing(rows.store(), index, Section.VALUES);
    byte[] prefix = new IndexListing(rows.store(), index, Section.DUPLICATES).prefix();
    boolean whole = true;
    int size = 0;
    for (byte[] key :
        Chunks.keys(snapshot, Span.startingWith(prefix), rows.thresholds(), Threshold.CHUNK_ROWS)) {
      List<String> ids =
          snapshot.first(
              values.span(new KeyIn(key, prefix.length).rest()),
              IDS_IN_A_GROUP + 1,
              entry -> KeyIn.lastText(entry.key()));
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
