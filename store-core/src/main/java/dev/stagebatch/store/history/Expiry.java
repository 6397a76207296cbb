package dev.stagebatch.store.history;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.limits.Threshold;
import dev.stagebatch.store.index.CatalogWriter;
import dev.stagebatch.store.layout.Agenda;
import dev.stagebatch.store.layout.IdListing;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.storage.EditBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One step of dropping a store's oldest commits. A commit stops being readable in the first step
 * that touches it, and a large one is then cleared over many.
 */
public final class Expiry {

  private final RowWriter rows;
  private final EditBuffer buffer;
  private final Feed feed;
  private final Past past;
  private final CatalogWriter catalog;
  private final Map<Past.At, Changed> ended = new LinkedHashMap<>();
  private final List<byte[]> notes = new ArrayList<>();
  private int pieces;

  private Expiry(CatalogWriter catalog) {
    this.catalog = catalog;
    this.rows = catalog.rows();
    this.buffer = rows.buffer();
    this.feed = new Feed(rows);
    this.past = new Past(rows);
  }

  /** Drops some of the commits up to that time, and returns whether more of them are left. */
  public static boolean step(CatalogWriter catalog, List<Agenda.Task> due, long time) {
    RowWriter rows = catalog.rows();
    due.forEach(task -> Agenda.remove(rows.buffer(), task));
    Expiry expiry = new Expiry(catalog);
    Optional<Long> next = expiry.dropCommits(time);
    next.ifPresent(oldest -> Agenda.add(rows.buffer(), expiry.feed.expiry(oldest), false));
    expiry.dropEndedRows();
    return next.filter(oldest -> oldest <= time).isPresent();
  }

  /** Returns the time of the first commit that is left. */
  private Optional<Long> dropCommits(long time) {
    for (CommitRow commit : feed.commits(rows.state().oldestVersion(), rows.version())) {
      if (commit.time() > time || !drop(commit)) {
        return Optional.of(commit.time());
      }
    }
    return Optional.empty();
  }

  private boolean drop(CommitRow commit) {
    for (Feed.Piece piece : feed.pieces(commit)) {
      if (rows.thresholds().isReached(Threshold.EXPIRY_STEP_PIECES, pieces++)
          || rows.thresholds().isReached(Threshold.EXPIRY_STEP_ROWS, ended.size())) {
        return false;
      }
      expire(commit);
      for (Changed change : piece.changes()) {
        if (change.effect() != Effect.CREATED) {
          ended.put(new Past.At(change.key(), commit.version()), change);
        }
      }
      buffer.delete(piece.key());
    }
    buffer.delete(feed.key(commit.version()));
    return true;
  }

  /** A follower misses nothing if its own commit is the next to go, so it is moved past that. */
  private void expire(CommitRow commit) {
    long oldest = rows.state().oldestVersion();
    String follower = commit.follower();
    if (follower != null
        && Followers.position(rows, follower)
            .filter(at -> at >= oldest && at < commit.version())
            .isPresent()) {
      Followers.move(rows, follower, commit.version());
    }
    rows.set(rows.state().withOldestVersion(commit.version()));
  }

  private void dropEndedRows() {
    for (List<Past.At> chunk : rows.chunks(List.copyOf(ended.keySet()))) {
      Map<Past.At, Row> stored = past.endedBy(chunk);
      chunk.forEach(at -> drop(at, requireNonNull(stored.get(at)), requireNonNull(ended.get(at))));
    }
    dropNotes();
  }

  private void drop(Past.At at, Row row, Changed change) {
    for (ResourceKey target : change.dropsLinks() ? row.refs() : List.<ResourceKey>of()) {
      dropNote(IdListing.removalKey(rows.store(), target, at.key()));
    }
    if (change.effect() == Effect.DELETED) {
      dropNote(IdListing.removalKey(rows.store(), null, at.key()));
    }
    catalog.forEachRemovalKey(row, this::dropNote);
    row.deleteWhatIsLarge(buffer, rows.store());
    buffer.delete(past.key(at));
  }

  private void dropNote(byte[] key) {
    notes.add(key);
    if (rows.thresholds().isReached(Threshold.CHUNK_ROWS, notes.size())) {
      dropNotes();
    }
  }

  /** A note stays if a later commit has removed the same thing again. */
  private void dropNotes() {
    List<byte @Nullable []> stored = buffer.get(notes);
    for (int i = 0; i < notes.size(); i++) {
      if (stored.get(i) != null
          && Removals.versionOf(stored.get(i)) <= rows.state().oldestVersion()) {
        buffer.delete(notes.get(i));
      }
    }
    notes.clear();
  }
}
