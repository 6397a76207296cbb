package dev.stagebatch.store.history;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.bytes.BytesOut;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.internal.resource.Keys;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.keys.Chunks;
import dev.stagebatch.store.keys.KeyIn;
import dev.stagebatch.store.keys.KeyOut;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The history's index of what is gone: for each resource and each link, the last kept commit that
 * removed it.
 */
public final class Removals {
  /** About so many keys of a commit's list cost as much to pass as one entry. */
  private static final int KEYS_PER_ENTRY = 8;

  private final Rows rows;

  public Removals(Rows rows) {
    this.rows = rows;
  }

  /** Tells whether a commit after the version has removed any of the resources. */
  public boolean anySince(long version, List<ResourceKey> keys) {
    return !removedSince(version, null, keys).isEmpty();
  }

  /**
   * Returns the first resources within the range's ids that a commit after the version has removed
   * or, if the range selects by reference, whose link it has removed.
   *
   * <p>A range that is used as a queue has a whole history of removals. The commits since the
   * version tell the same, but may be many or large. So both are tried in turn, with ever more
   * patience.
   */
  public List<ResourceKey> since(long version, Range range, int limit) {
    Optional<List<ResourceKey>> found = Optional.empty();
    for (long budget = (long) Chunks.ROWS + limit; found.isEmpty(); budget *= 4) {
      int entries = (int) Math.min(Integer.MAX_VALUE, budget);
      found =
          fromTheNotes(version, range, limit, entries)
              .or(() -> fromTheFeed(version, range, limit, entries));
    }
    return found.get();
  }

  /** Returns the key of a resource's removal or, if there is a target, that of its link's. */
  byte[] key(@Nullable ResourceKey target, ResourceKey key) {
    return scope(target).resource(key).toArray();
  }

  static byte[] note(long version) {
    return new BytesOut(Long.BYTES).int64(version).toArray();
  }

  static long versionOf(byte @Nullable [] note) {
    return note == null ? 0 : new BytesIn(note).int64();
  }

  /** Gives up after passing that many entries. */
  private Optional<List<ResourceKey>> fromTheNotes(
      long version, Range range, int limit, int budget) {
    byte[] scope = scope(range.referencing()).toArray();
    List<ResourceKey> found = new ArrayList<>();
    int[] passed = {0};
    rows.snapshot()
        .scan(
            List.of(new KeyOut().raw(scope).span(range)),
            Snapshot.Direction.FORWARD,
            budget,
            entry -> {
              passed[0]++;
              if (versionOf(entry.value()) > version) {
                found.add(new KeyIn(entry.key(), scope.length).resource());
              }
              return found.size() < limit;
            });
    return passed[0] < budget || found.size() == limit ? Optional.of(found) : Optional.empty();
  }

  /** Gives up after as much work as passing that many entries. */
  private Optional<List<ResourceKey>> fromTheFeed(
      long version, Range range, int limit, int budget) {
    long[] keysLeft = {KEYS_PER_ENTRY * (budget - (rows.version() - version))};
    if (keysLeft[0] < 0) {
      return Optional.empty();
    }
    NavigableSet<ResourceKey> found = new TreeSet<>(Keys.ORDER);
    List<ResourceKey> suspects = new ArrayList<>();
    Runnable confirm =
        () -> {
          found.addAll(removedSince(version, range.referencing(), suspects));
          suspects.clear();
          while (found.size() > limit) {
            found.pollLast();
          }
        };
    Feed feed = new Feed(rows);
    Span keys = new KeyOut().span(range);
    for (CommitRow commit : feed.commits(version + 1, rows.version())) {
      feed.visit(
          commit,
          keys,
          change -> {
            if (range.referencing() == null
                ? change.effect() == Effect.DELETED
                : change.dropsLinks()) {
              suspects.add(change.key());
            }
            if (suspects.size() == Chunks.ROWS) {
              confirm.run();
            }
            return --keysLeft[0] >= 0
                && (found.size() < limit || Keys.ORDER.compare(change.key(), found.last()) < 0);
          });
      if (keysLeft[0] < 0) {
        return Optional.empty();
      }
    }
    confirm.run();
    return Optional.of(List.copyOf(found));
  }

  private List<ResourceKey> removedSince(
      long version, @Nullable ResourceKey target, List<ResourceKey> keys) {
    List<byte @Nullable []> notes =
        rows.snapshot().get(keys.stream().map(key -> key(target, key)).toList());
    return IntStream.range(0, keys.size())
        .filter(i -> versionOf(notes.get(i)) > version)
        .mapToObj(keys::get)
        .toList();
  }

  private KeyOut scope(@Nullable ResourceKey target) {
    KeyOut key = Table.REMOVAL.key(rows.store());
    return target == null ? key.text("") : key.resource(target);
  }
}
