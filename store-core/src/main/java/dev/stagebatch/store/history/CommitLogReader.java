package dev.stagebatch.store.history;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.feed.CommitHeader;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads a store's commits in version order. Each commit lists its changes in key order. */
final class CommitLogReader {

  private final Snapshot snapshot;
  private final String store;
  private final Thresholds thresholds;

  /** One stored chunk of the list of resources that a commit changed, with its storage key. */
  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  record Piece(byte[] key, List<ChangeRecord> changes) {}

  CommitLogReader(RowReader rows) {
    this.snapshot = rows.snapshot();
    this.store = rows.store();
    this.thresholds = rows.thresholds();
  }

  /** Iterates over the commits between two versions, both inclusive. */
  Iterable<CommitRow> commits(long from, long through) {
    return from > through
        ? List.of()
        : ChunkedReads.walk(
            new KeyRange(key(from), key(through + 1)),
            thresholds,
            Threshold.CHUNK_ROWS,
            (range, limit) -> snapshot.first(range, limit, this::commitOf),
            commit -> key(commit.version()));
  }

  /** Returns the first commits from a version on. */
  List<CommitRow> first(long from, int limit) {
    return snapshot.first(new KeyRange(key(from), key(Long.MAX_VALUE)), limit, this::commitOf);
  }

  /** Returns the highest version from {@code from} and below {@code end} that passes the test. */
  OptionalLong lastBetween(long from, long end, Predicate<CommitRow> test) {
    OptionalLong[] found = {OptionalLong.empty()};
    snapshot.scan(
        List.of(new KeyRange(key(from), key(end))),
        Snapshot.Direction.BACKWARD,
        Integer.MAX_VALUE,
        entry -> {
          CommitRow commit = commitOf(entry);
          found[0] = test.test(commit) ? OptionalLong.of(commit.version()) : found[0];
          return found[0].isEmpty();
        });
    return found[0];
  }

  /**
   * Returns a lower bound on the number of commits between two versions, without reading them. A
   * commit usually raises the version by 1, but a large batch can skip many versions, so the bound
   * is only 1 for a wide gap.
   */
  static long minCommitCount(long after, long through) {
    return through - after < RowAndHistoryWriter.LEAST_JUMP ? through - after : 1;
  }

  /** Returns the headers of the commits at these versions, which must not have expired. */
  List<CommitHeader> headers(List<Long> versions) {
    List<byte @Nullable []> stored = snapshot.get(versions.stream().map(this::key).toList());
    return IntStream.range(0, versions.size())
        .mapToObj(i -> CommitRow.of(versions.get(i), requireNonNull(stored.get(i))).header())
        .toList();
  }

  /**
   * Passes a commit's changes to the visitor, and returns false if the visitor stopped early.
   *
   * @param keys the range of resources to visit, encoded by {@link KeyBuilder#resource}
   */
  boolean visit(CommitRow commit, KeyRange keys, Predicate<ChangeRecord> visitor) {
    for (Piece piece : pieces(commit, keys.from())) {
      for (ChangeRecord change : piece.changes) {
        byte[] key = new KeyBuilder().resource(change.key()).toArray();
        if (KeyRange.ORDER.compare(key, keys.to()) >= 0) {
          return true;
        } else if (KeyRange.ORDER.compare(key, keys.from()) >= 0 && !visitor.test(change)) {
          return false;
        }
      }
    }
    return true;
  }

  /** Iterates over a commit's changes in chunks. A small commit has one, in its own entry. */
  Iterable<Piece> pieces(CommitRow commit) {
    return pieces(commit, new byte[0]);
  }

  byte[] key(long version) {
    return Table.COMMIT.key(store).number(version).toArray();
  }

  /**
   * Returns the storage key of a chunk of a commit's changes. The key ends with the chunk's last
   * resource, so a scan that starts at any resource reaches that resource's chunk first.
   */
  byte[] pieceKey(long version, ResourceKey last) {
    return piecePrefix(version).resource(last).toArray();
  }

  /** Returns the task that expires the store's commits, given the oldest commit's time. */
  TaskQueue.Task expiryTask(long commitMillis) {
    return new TaskQueue.Task(TaskQueue.Queue.HISTORY, commitMillis, store, new byte[0]);
  }

  private Iterable<Piece> pieces(CommitRow commit, byte[] from) {
    if (!commit.isLarge()) {
      return List.of(new Piece(key(commit.version()), ChangeRecord.listOf(commit.changes())));
    }
    return ChunkedReads.walk(
        new KeyRange(
            piecePrefix(commit.version()).raw(from).toArray(),
            piecePrefix(commit.version()).range().to()),
        thresholds,
        Threshold.COMMIT_PIECES_PER_READ,
        (range, limit) ->
            snapshot.first(
                range, limit, entry -> new Piece(entry.key(), ChangeRecord.listOf(entry.value()))),
        Piece::key);
  }

  private CommitRow commitOf(KeyValue entry) {
    return CommitRow.of(KeyReader.within(store, entry.key()).number(), entry.value());
  }

  private KeyBuilder piecePrefix(long version) {
    return Table.CHANGED.key(store).number(version);
  }
}
