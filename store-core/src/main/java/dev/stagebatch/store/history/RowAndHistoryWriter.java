package dev.stagebatch.store.history;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.feed.CommitHeader;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.layout.IdOrderedListing;
import dev.stagebatch.store.layout.ReferenceLink;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.storage.EditBuffer;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes one commit's rows, together with the history that reads at earlier versions need. */
public final class RowAndHistoryWriter {
  /** A large batch may make the store's version jump. A smaller gap is assumed to hold no jump. */
  public static final int LEAST_JUMP = 100_000;

  private final RowWriter rows;
  private final EditBuffer buffer;
  private final CommitLogReader commitLog;
  private final RowHistory rowHistory;
  private final IndexWriter indexWriter;
  private final long version;
  private KeyBuilder changeList = new KeyBuilder();
  private @Nullable ResourceKey lastKey;
  private boolean isLarge;

  public RowAndHistoryWriter(IndexWriter indexWriter, long version) {
    this.indexWriter = indexWriter;
    this.rows = indexWriter.rows();
    this.buffer = rows.buffer();
    this.commitLog = new CommitLogReader(rows);
    this.rowHistory = new RowHistory(rows);

    this.version = version;
  }

  /**
   * Writes or deletes a resource and its index entries. The caller must pass resources in key
   * order, and must add the {@link ReferenceLink} entries for their new references itself.
   *
   * @param old the resource's current row, or null if it has none
   * @param content the new content, or null to delete the resource
   * @param dropsLinks whether to delete the entries for the old row's references
   */
  public void change(
      ResourceKey key,
      @Nullable ResourceRow old,
      @Nullable ResourceContent content,
      boolean dropsLinks) {
    indexWriter.change(key, old, content, this::writeTombstone);
    if (old != null) {
      buffer.insert(rowHistory.key(new RowHistory.KeyAtVersion(key, version)), old.stored());
      for (ResourceKey target : dropsLinks ? old.refs() : List.<ResourceKey>of()) {
        rows.unlink(new ReferenceLink(target, key));
        writeTombstone(IdOrderedListing.tombstoneKey(rows.store(), target, key));
      }
    }
    if (content == null) {
      rows.remove(key);
      writeTombstone(IdOrderedListing.tombstoneKey(rows.store(), null, key));
    } else {
      rows.put(key, version, content, old == null);
    }
    if (rows.thresholds().isExceeded(Threshold.COMMIT_PIECE_BYTES, changeList.size())) {
      writePiece(buffer);
    }
    Effect effect =
        old == null ? Effect.CREATED : content == null ? Effect.DELETED : Effect.UPDATED;
    new ChangeRecord(key, effect, dropsLinks).addTo(changeList);
    lastKey = key;
  }

  /** Adds the commit to the log and raises the store's version. Requires the store's lock. */
  public void finish(
      RowWriter locked,
      String batchId,
      long time,
      @Nullable String author,
      @Nullable String follower) {
    if (isLarge) {
      writePiece(locked.buffer());
    }
    CommitHeader header =
        new CommitHeader(version, batchId, Instant.ofEpochMilli(time), author, follower);
    locked
        .buffer()
        .insert(
            commitLog.key(version), new CommitRow(header, isLarge, changeList.toArray()).toBytes());
    if (locked.counters().oldestVersion() == locked.version()) {
      TaskQueue.add(locked.buffer(), commitLog.expiryTask(time), false);
    }
    locked.set(locked.counters().withVersion(version));
  }

  private void writeTombstone(byte[] key) {
    buffer.put(key, TombstoneFinder.encode(version));
  }

  private void writePiece(EditBuffer into) {
    into.insert(commitLog.pieceKey(version, requireNonNull(lastKey)), changeList.toArray());
    changeList = new KeyBuilder();
    isLarge = true;
  }
}
