package dev.stagebatch.store.history;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.feed.CommitHeader;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.layout.IdListing;
import dev.stagebatch.store.layout.ReferenceLink;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.storage.EditBuffer;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes one commit: its rows, and in the same write all that it takes to see past them. */
public final class CommitWriter {
  /** Where versions skip numbers, they are taken to skip at least this many. */
  public static final int LEAST_JUMP = 100_000;

  private final RowWriter rows;
  private final EditBuffer buffer;
  private final CommitLog feed;
  private final RowHistory past;
  private final IndexWriter catalog;
  private final long version;
  private KeyBuilder list = new KeyBuilder();
  private @Nullable ResourceKey last;
  private boolean isLarge;

  public CommitWriter(IndexWriter catalog, long version) {
    this.catalog = catalog;
    this.rows = catalog.rows();
    this.buffer = rows.buffer();
    this.feed = new CommitLog(rows);
    this.past = new RowHistory(rows);

    this.version = version;
  }

  /**
   * Writes or removes a resource and its items in indexes, without adding its links. Call it in key
   * order.
   *
   * @param old its row so far, if it has one
   * @param content null to remove it
   * @param dropsLinks whether the links of the old row's references must go
   */
  public void change(
      ResourceKey key,
      @Nullable ResourceRow old,
      @Nullable ResourceContent content,
      boolean dropsLinks) {
    catalog.change(key, old, content, this::noteRemoval);
    if (old != null) {
      buffer.insert(past.key(new RowHistory.At(key, version)), old.stored());
      for (ResourceKey target : dropsLinks ? old.refs() : List.<ResourceKey>of()) {
        rows.unlink(new ReferenceLink(target, key));
        noteRemoval(IdListing.removalKey(rows.store(), target, key));
      }
    }
    if (content == null) {
      rows.remove(key);
      noteRemoval(IdListing.removalKey(rows.store(), null, key));
    } else {
      rows.put(key, version, content, old == null);
    }
    if (rows.thresholds().isExceeded(Threshold.COMMIT_PIECE_BYTES, list.size())) {
      writePiece(buffer);
    }
    Effect effect =
        old == null ? Effect.CREATED : content == null ? Effect.DELETED : Effect.UPDATED;
    new ChangeRecord(key, effect, dropsLinks).addTo(list);
    last = key;
  }

  /** Adds the commit to the feed, and raises the store's version. This needs the store's lock. */
  public void finish(
      RowWriter locked,
      String batchId,
      long time,
      @Nullable String author,
      @Nullable String follower) {
    if (isLarge) {
      writePiece(locked.buffer());
    }
    CommitHeader header = new CommitHeader(version, batchId, Instant.ofEpochMilli(time), author);
    locked
        .buffer()
        .insert(
            feed.key(version), new CommitRow(header, follower, isLarge, list.toArray()).toBytes());
    if (locked.state().oldestVersion() == locked.version()) {
      TaskQueue.add(locked.buffer(), feed.expiry(time), false);
    }
    locked.set(locked.state().withVersion(version));
  }

  private void noteRemoval(byte[] key) {
    buffer.put(key, Tombstones.note(version));
  }

  private void writePiece(EditBuffer into) {
    into.insert(feed.pieceKey(version, requireNonNull(last)), list.toArray());
    list = new KeyBuilder();
    isLarge = true;
  }
}
