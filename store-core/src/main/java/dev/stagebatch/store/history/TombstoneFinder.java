package dev.stagebatch.store.history;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.IdOrderedListing;
import dev.stagebatch.store.layout.ResourceListing;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds what commits have removed. A tombstone is an entry that holds the version of the last
 * unexpired commit that removed a resource, a reference or an index entry. Messages to users call a
 * tombstone a "note".
 */
public final class TombstoneFinder {
  /** Reading about this many of a commit's changed keys costs as much as scanning one entry. */
  private static final int KEYS_PER_ENTRY = 8;

  private final RowReader rows;

  public TombstoneFinder(RowReader rows) {
    this.rows = rows;
  }

  /** Returns whether a commit after the version has deleted any of the resources. */
  public boolean anySince(long version, List<ResourceKey> keys) {
    return rows
        .snapshot()
        .get(
            keys.stream()
                .map(key -> IdOrderedListing.tombstoneKey(rows.store(), null, key))
                .toList())
        .stream()
        .anyMatch(tombstone -> versionOf(tombstone) > version);
  }

  /**
   * Returns the first keys that commits after the version have removed from a {@link
   * ResourceListing}, within the range {@code items}. Both omit the listing's key prefix.
   *
   * <p>Both the tombstones and the commit log give the answer, and either can be slow. A type that
   * is used as a queue has many old tombstones, while recent commits may be many or large. The
   * search therefore alternates between the two sources and lets each attempt read more entries.
   */
  public List<byte[]> since(
      long version,
      ResourceListing listing,
      KeyRange items,
      Snapshot.Direction direction,
      int limit) {
    Search search = new Search(version, listing, items, direction, limit);
    for (long budget = (long) rows.thresholds().get(Threshold.CHUNK_ROWS) + limit; ; budget *= 4) {
      int entries = (int) Math.min(Integer.MAX_VALUE, budget);
      if (items.isEmpty() || search.scanTombstones(entries) || search.scanCommitLog(entries)) {
        return List.copyOf(search.found);
      }
    }
  }

  public static byte[] encode(long version) {
    return new BytesOut(Long.BYTES).int64(version).toArray();
  }

  public static long versionOf(byte @Nullable [] tombstone) {
    return tombstone == null ? 0 : new BytesIn(tombstone).int64();
  }

  /** One call of {@link #since}. Each scan method returns false if it exhausts its read budget. */
  private final class Search {
    private final long version;
    private final ResourceListing listing;
    private final KeyRange items;
    private final Snapshot.Direction direction;
    private final int limit;
    private final byte[] tombstonePrefix;
    private final NavigableSet<byte[]> found;
    private final List<RowHistory.KeyAtVersion> candidates = new ArrayList<>();
    private long budgetLeft;

    Search(
        long version,
        ResourceListing listing,
        KeyRange items,
        Snapshot.Direction direction,
        int limit) {
      this.version = version;
      this.listing = listing;
      this.items = items;
      this.direction = direction;
      this.limit = limit;
      this.tombstonePrefix = listing.tombstonePrefix();
      this.found = new TreeSet<>(direction.order());
    }

    boolean scanTombstones(int budget) {
      found.clear();
      budgetLeft = budget;
      rows.snapshot()
          .scan(
              List.of(items.withPrefix(tombstonePrefix)),
              direction,
              budget,
              entry -> {
                budgetLeft--;
                if (versionOf(entry.value()) > version) {
                  found.add(new KeyReader(entry.key(), tombstonePrefix.length).rest());
                }
                return found.size() < limit;
              });
      return budgetLeft > 0 || found.size() == limit;
    }

    boolean scanCommitLog(int budget) {
      found.clear();
      candidates.clear();
      budgetLeft = (long) KEYS_PER_ENTRY * budget;
      if (CommitLogReader.minCommitCount(version, rows.version()) > budget) {
        return false;
      }
      CommitLogReader commitLog = new CommitLogReader(rows);
      KeyBuilder type = new KeyBuilder().text(listing.type());
      KeyRange keys = listing.isById() ? items.withPrefix(type.toArray()) : type.range();
      for (CommitRow commit : commitLog.commits(version + 1, rows.version())) {
        budgetLeft -= KEYS_PER_ENTRY;
        commitLog.visit(commit, keys, change -> consider(change, commit.version()));
        if (budgetLeft < 0) {
          return false;
        }
      }
      confirmCandidates();
      return true;
    }

    /** Collects a change that may have removed a listed key, and returns whether to read on. */
    private boolean consider(ChangeRecord change, long commit) {
      if (listing.mayRemoveItem(change.effect(), change.dropsLinks())) {
        candidates.add(new RowHistory.KeyAtVersion(change.key(), commit));
        budgetLeft -= listing.isById() ? 0 : KEYS_PER_ENTRY;
      }
      if (rows.thresholds().isReached(Threshold.CHUNK_ROWS, candidates.size())) {
        confirmCandidates();
      }
      boolean isPastTheLast =
          found.size() == limit
              && listing.isById()
              && direction == Snapshot.Direction.FORWARD
              && KeyRange.ORDER.compare(SortPositions.ofId(change.key().id()), found.last()) >= 0;
      return --budgetLeft >= 0 && !isPastTheLast;
    }

    private void confirmCandidates() {
      Stream<byte[]> possible =
          listing.isById()
              ? candidates.stream().map(at -> SortPositions.ofId(at.key().id()))
              : new RowHistory(rows)
                  .replacedAt(candidates).values().stream()
                      .flatMap(row -> listing.itemsOf(row).stream());
      for (List<byte[]> chunk : rows.chunks(possible.filter(items::contains).toList())) {
        List<byte @Nullable []> stored =
            rows.snapshot()
                .get(
                    chunk.stream()
                        .map(item -> SortableBytes.joined(tombstonePrefix, item))
                        .toList());
        for (int i = 0; i < chunk.size(); i++) {
          if (versionOf(stored.get(i)) > version
              && found.add(chunk.get(i))
              && found.size() > limit) {
            found.pollLast();
          }
        }
      }
      candidates.clear();
    }
  }
}
