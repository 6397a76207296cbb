package dev.stagebatch.store.history;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.IdListing;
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
 * The history's index of what is gone: for each resource, each link and each item of an index, the
 * last kept commit that removed it.
 */
public final class Tombstones {
  /** About so many keys of a commit's list cost as much to pass as one entry. */
  private static final int KEYS_PER_ENTRY = 8;

  private final RowReader rows;

  public Tombstones(RowReader rows) {
    this.rows = rows;
  }

  /** Tells whether a commit after the version has removed any of the resources. */
  public boolean anySince(long version, List<ResourceKey> keys) {
    return rows
        .snapshot()
        .get(keys.stream().map(key -> IdListing.removalKey(rows.store(), null, key)).toList())
        .stream()
        .anyMatch(note -> versionOf(note) > version);
  }

  /**
   * Returns the first of a listing's items within the span that a commit after the version has
   * removed.
   *
   * <p>A listing that is used as a queue has a whole history of removals. The commits since the
   * version tell the same, but may be many or large. So both are tried in turn, with ever more
   * patience.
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
      if (items.isEmpty() || search.inTheNotes(entries) || search.inTheFeed(entries)) {
        return List.copyOf(search.found);
      }
    }
  }

  public static byte[] note(long version) {
    return new BytesOut(Long.BYTES).int64(version).toArray();
  }

  public static long versionOf(byte @Nullable [] note) {
    return note == null ? 0 : new BytesIn(note).int64();
  }

  /** Either way returns false if it has given up after the work of passing so many entries. */
  private final class Search {
    private final long version;
    private final ResourceListing listing;
    private final KeyRange items;
    private final Snapshot.Direction direction;
    private final int limit;
    private final byte[] notes;
    private final NavigableSet<byte[]> found;
    private final List<RowHistory.At> suspects = new ArrayList<>();
    private long left;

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
      this.notes = listing.removalPrefix();
      this.found = new TreeSet<>(direction.order());
    }

    boolean inTheNotes(int budget) {
      found.clear();
      left = budget;
      rows.snapshot()
          .scan(
              List.of(items.behind(notes)),
              direction,
              budget,
              entry -> {
                left--;
                if (versionOf(entry.value()) > version) {
                  found.add(new KeyReader(entry.key(), notes.length).rest());
                }
                return found.size() < limit;
              });
      return left > 0 || found.size() == limit;
    }

    boolean inTheFeed(int budget) {
      found.clear();
      suspects.clear();
      left = (long) KEYS_PER_ENTRY * budget;
      if (CommitLog.leastCommits(version, rows.version()) > budget) {
        return false;
      }
      CommitLog feed = new CommitLog(rows);
      KeyBuilder type = new KeyBuilder().text(listing.type());
      KeyRange keys = listing.isById() ? items.behind(type.toArray()) : type.span();
      for (CommitRow commit : feed.commits(version + 1, rows.version())) {
        left -= KEYS_PER_ENTRY;
        feed.visit(commit, keys, change -> consider(change, commit.version()));
        if (left < 0) {
          return false;
        }
      }
      confirmSuspects();
      return true;
    }

    /** Returns whether the commit's further changes may matter. */
    private boolean consider(ChangeRecord change, long commit) {
      if (listing.mayLose(change.effect(), change.dropsLinks())) {
        suspects.add(new RowHistory.At(change.key(), commit));
        left -= listing.isById() ? 0 : KEYS_PER_ENTRY;
      }
      if (rows.thresholds().isReached(Threshold.CHUNK_ROWS, suspects.size())) {
        confirmSuspects();
      }
      boolean isPastTheLast =
          found.size() == limit
              && listing.isById()
              && direction == Snapshot.Direction.FORWARD
              && KeyRange.ORDER.compare(SortPositions.ofId(change.key().id()), found.last()) >= 0;
      return --left >= 0 && !isPastTheLast;
    }

    private void confirmSuspects() {
      Stream<byte[]> possible =
          listing.isById()
              ? suspects.stream().map(at -> SortPositions.ofId(at.key().id()))
              : new RowHistory(rows)
                  .endedBy(suspects).values().stream()
                      .flatMap(row -> listing.itemsOf(row).stream());
      for (List<byte[]> chunk : rows.chunks(possible.filter(items::contains).toList())) {
        List<byte @Nullable []> stored =
            rows.snapshot()
                .get(chunk.stream().map(item -> SortableBytes.joined(notes, item)).toList());
        for (int i = 0; i < chunk.size(); i++) {
          if (versionOf(stored.get(i)) > version
              && found.add(chunk.get(i))
              && found.size() > limit) {
            found.pollLast();
          }
        }
      }
      suspects.clear();
    }
  }
}
