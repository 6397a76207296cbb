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
import dev.stagebatch.store.storage.Snapshot;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One store's commits by version, each with the list of what it changed, by key. */
final class CommitLog {

  private final Snapshot snapshot;
  private final String store;
  private final Thresholds thresholds;

  /** A part of a large commit's list. */
  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  record Piece(byte[] key, List<ChangeRecord> changes) {}

  CommitLog(RowReader rows) {
    this.snapshot = rows.snapshot();
    this.store = rows.store();
    this.thresholds = rows.thresholds();
  }

  /** Iterates over the commits from one version through another. */
  Iterable<CommitRow> commits(long from, long through) {
    return from > through
        ? List.of()
        : ChunkedReads.walk(
            new KeyRange(key(from), key(through + 1)),
            thresholds,
            Threshold.CHUNK_ROWS,
            (span, limit) ->
                snapshot.first(
                    span,
                    limit,
                    entry ->
                        CommitRow.of(KeyReader.within(store, entry.key()).number(), entry.value())),
            commit -> key(commit.version()));
  }

  /**
   * Returns a bound that spares counting. Across a large batch's jump in versions there is none.
   */
  static long leastCommits(long after, long through) {
    return through - after < CommitWriter.LEAST_JUMP ? through - after : 1;
  }

  /** Returns the headers of commits that are kept. */
  List<CommitHeader> headers(List<Long> versions) {
    List<byte @Nullable []> stored = snapshot.get(versions.stream().map(this::key).toList());
    return IntStream.range(0, versions.size())
        .mapToObj(i -> CommitRow.of(versions.get(i), requireNonNull(stored.get(i))).header())
        .toList();
  }

  /**
   * Shows the visitor a commit's changes, until it returns false. Then this returns false too.
   *
   * @param keys bounds their types and ids, spelt as the last fields of a key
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

  /** Iterates over a commit's list. One that is not large is one piece, with the commit's key. */
  Iterable<Piece> pieces(CommitRow commit) {
    return pieces(commit, new byte[0]);
  }

  byte[] key(long version) {
    return Table.COMMIT.key(store).number(version).toArray();
  }

  /** A piece is named for its last key, so that a scan from any key begins with the right one. */
  byte[] pieceKey(long version, ResourceKey last) {
    return piecesOf(version).resource(last).toArray();
  }

  /** Returns the task that has the store's commits expired, from one of that time on. */
  TaskQueue.Task expiry(long time) {
    return new TaskQueue.Task(TaskQueue.Queue.HISTORY, time, store, new byte[0]);
  }

  private Iterable<Piece> pieces(CommitRow commit, byte[] from) {
    if (!commit.isLarge()) {
      return List.of(new Piece(key(commit.version()), ChangeRecord.listOf(commit.changes())));
    }
    return ChunkedReads.walk(
        new KeyRange(
            piecesOf(commit.version()).raw(from).toArray(), piecesOf(commit.version()).span().to()),
        thresholds,
        Threshold.COMMIT_PIECES_PER_READ,
        (span, limit) ->
            snapshot.first(
                span, limit, entry -> new Piece(entry.key(), ChangeRecord.listOf(entry.value()))),
        Piece::key);
  }

  private KeyBuilder piecesOf(long version) {
    return Table.CHANGED.key(store).number(version);
  }
}
