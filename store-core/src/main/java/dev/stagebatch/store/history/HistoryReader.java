package dev.stagebatch.store.history;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.feed.ChangeEntry;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.CommitHeader;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.storage.KeyRange;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Answers the requests about commits and changes from one snapshot, in replies of bounded size. */
public final class HistoryReader {

  private final RowReader rows;
  private final Thresholds thresholds;
  private final CommitLog feed;
  private final RowHistory past;
  private final List<ChangeEntry> changes = new ArrayList<>();
  private long size;

  public HistoryReader(RowReader rows) {
    this.rows = rows;
    this.thresholds = rows.thresholds();
    this.feed = new CommitLog(rows);
    this.past = new RowHistory(rows);
  }

  /** Lists the first commits after a version, without those of the follower if one is named. */
  public CommitPage commits(long after, @Nullable String follower) {
    RowHistory.requireKept(rows.state(), after);
    List<CommitHeader> commits = new ArrayList<>();
    int scanned = 0;
    for (CommitRow commit : feed.commits(after + 1, rows.version())) {
      if (follower == null || !follower.equals(commit.follower())) {
        commits.add(commit.header());
      }
      if (thresholds.isReached(Threshold.PAGE_COMMITS, commits.size())
          || thresholds.isReached(Threshold.PAGE_SCANNED_COMMITS, ++scanned)) {
        return new CommitPage(after, commit.version(), rows.version(), commits);
      }
    }
    return new CommitPage(after, rows.version(), rows.version(), commits);
  }

  public ChangePage changes(ChangesRequest scan) {
    RowHistory.requireKept(rows.state(), scan.through());
    RowHistory.requireKept(rows.state(), scan.from() - 1);
    Map<RowHistory.At, Effect> listed = list(scan);
    for (List<RowHistory.At> chunk : rows.chunks(List.copyOf(listed.keySet()))) {
      if (scan.detail() == ChangesRequest.Detail.UNDO && anyDeletedSince(chunk)) {
        // The undo of a deletion expects an absent resource, so it would miss one that has come and
        // gone since. That of an update expects the commit's version, and is rejected.
        chunk.stream()
            .filter(at -> anyDeletedSince(List.of(at)))
            .forEach(at -> listed.replace(at, Effect.DELETED, Effect.UPDATED));
      }
      Map<RowHistory.At, ResourceRow> before =
          scan.detail() == ChangesRequest.Detail.KEYS
              ? Map.of()
              : past.endedBy(
                  chunk.stream().filter(at -> listed.get(at) != Effect.CREATED).toList());
      Map<RowHistory.At, ResourceRow> after =
          scan.detail() == ChangesRequest.Detail.VALUES
              ? heldAt(chunk.stream().filter(at -> listed.get(at) != Effect.DELETED).toList())
              : Map.of();
      for (RowHistory.At at : chunk) {
        if (!add(
            at, requireNonNull(listed.get(at)), before.get(at), after.get(at), scan.detail())) {
          return new ChangePage(changes, true);
        }
      }
    }
    return new ChangePage(changes, thresholds.isReached(Threshold.PAGE_RESOURCES, listed.size()));
  }

  public ChangePage trail(ResourceHistoryRequest trail) {
    boolean more = addChangesOf(trail);
    return new ChangePage(
        changes, more, feed.headers(changes.stream().map(ChangeEntry::version).toList()));
  }

  /** Returns whether more may follow. */
  private boolean addChangesOf(ResourceHistoryRequest trail) {
    RowHistory.At from =
        new RowHistory.At(trail.key(), Math.min(trail.before() - 1, rows.version()));
    ResourceRow later = heldAt(List.of(from)).get(from);
    List<RowHistory.Ended> ended = past.last(from, thresholds.get(Threshold.CHUNK_ROWS));
    for (RowHistory.Ended each : ended) {
      boolean wasDeleted = later == null || later.version() != each.by();
      if ((wasDeleted && !addCreation(later))
          || !add(
              new RowHistory.At(trail.key(), each.by()),
              wasDeleted ? Effect.DELETED : Effect.UPDATED,
              each.row(),
              wasDeleted ? null : later,
              ChangesRequest.Detail.VALUES)) {
        return true;
      }
      later = each.row();
    }
    return thresholds.isReached(Threshold.CHUNK_ROWS, ended.size()) || !addCreation(later);
  }

  private Map<RowHistory.At, Effect> list(ChangesRequest scan) {
    Map<RowHistory.At, Effect> listed = new LinkedHashMap<>();
    KeyRange keys = scan.type() == null ? KeyRange.ALL : new KeyBuilder().text(scan.type()).span();
    for (CommitRow commit : feed.commits(scan.from(), scan.through())) {
      ResourceKey after = commit.version() == scan.from() ? scan.after() : null;
      Predicate<ChangeRecord> list =
          change -> {
            listed.put(new RowHistory.At(change.key(), commit.version()), change.effect());
            return !thresholds.isReached(Threshold.PAGE_RESOURCES, listed.size());
          };
      if (!feed.visit(
          commit,
          after == null ? keys : keys.after(new KeyBuilder().resource(after).toArray()),
          list)) {
        break;
      }
    }
    return listed;
  }

  private boolean anyDeletedSince(List<RowHistory.At> oldestFirst) {
    List<ResourceKey> keys = oldestFirst.stream().map(RowHistory.At::key).toList();
    return new Tombstones(rows).anySince(oldestFirst.get(0).version(), keys);
  }

  private Map<RowHistory.At, ResourceRow> heldAt(List<RowHistory.At> wanted) {
    return past.heldAt(
        wanted, rows.find(wanted.stream().map(RowHistory.At::key).distinct().toList()));
  }

  private boolean addCreation(@Nullable ResourceRow row) {
    return row == null
        || row.version() <= rows.state().oldestVersion()
        || add(
            new RowHistory.At(row.key(), row.version()),
            Effect.CREATED,
            null,
            row,
            ChangesRequest.Detail.VALUES);
  }

  /** Returns false, and adds nothing, if the page is full. */
  private boolean add(
      RowHistory.At at,
      Effect effect,
      @Nullable ResourceRow before,
      @Nullable ResourceRow after,
      ChangesRequest.Detail detail) {
    if (thresholds.isExceeded(Threshold.PAGE_CHARS, size)) {
      return false;
    }
    ChangeEntry change =
        new ChangeEntry(
            at.key(),
            at.version(),
            effect,
            before == null ? null : before.json(),
            after == null ? null : after.json(),
            before != null && detail == ChangesRequest.Detail.UNDO ? before.refs() : List.of());
    size += change.size();
    return changes.add(change);
  }
}
