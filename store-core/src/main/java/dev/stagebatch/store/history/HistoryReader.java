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

/** Answers requests for commits and changes from one snapshot, in replies of bounded size. */
public final class HistoryReader {

  private final RowReader rows;
  private final Thresholds thresholds;
  private final CommitLogReader commitLog;
  private final RowHistory rowHistory;
  private final List<ChangeEntry> changes = new ArrayList<>();
  private long size;

  public HistoryReader(RowReader rows) {
    this.rows = rows;
    this.thresholds = rows.thresholds();
    this.commitLog = new CommitLogReader(rows);
    this.rowHistory = new RowHistory(rows);
  }

  /** Returns a page of the commits after a version, omitting any that the given follower made. */
  public CommitPage commits(long after, @Nullable String follower) {
    RowHistory.requireReadable(rows.counters(), after);
    List<CommitHeader> commits = new ArrayList<>();
    int scanned = 0;
    for (CommitRow commit : commitLog.commits(after + 1, rows.version())) {
      if (follower == null || !follower.equals(commit.header().follower())) {
        commits.add(commit.header());
      }
      if (thresholds.isReached(Threshold.PAGE_COMMITS, commits.size())
          || thresholds.isReached(Threshold.PAGE_SCANNED_COMMITS, ++scanned)) {
        return new CommitPage(after, commit.version(), rows.version(), commits);
      }
    }
    return new CommitPage(after, rows.version(), rows.version(), commits);
  }

  public ChangePage changes(ChangesRequest request) {
    RowHistory.requireReadable(rows.counters(), request.through());
    RowHistory.requireReadable(rows.counters(), request.from() - 1);
    Map<RowHistory.KeyAtVersion, Effect> listed = list(request);
    for (List<RowHistory.KeyAtVersion> chunk : rows.chunks(List.copyOf(listed.keySet()))) {
      if (request.detail() == ChangesRequest.Detail.UNDO && anyDeletedSince(chunk)) {
        // Undoing a deletion only checks that the resource is absent, so it would miss a later
        // create and delete. Report such a deletion as an update, so that its undo is rejected.
        chunk.stream()
            .filter(at -> anyDeletedSince(List.of(at)))
            .forEach(at -> listed.replace(at, Effect.DELETED, Effect.UPDATED));
      }
      Map<RowHistory.KeyAtVersion, ResourceRow> before =
          request.detail() == ChangesRequest.Detail.KEYS
              ? Map.of()
              : rowHistory.replacedAt(
                  chunk.stream().filter(at -> listed.get(at) != Effect.CREATED).toList());
      Map<RowHistory.KeyAtVersion, ResourceRow> after =
          request.detail() == ChangesRequest.Detail.VALUES
              ? rowsAt(chunk.stream().filter(at -> listed.get(at) != Effect.DELETED).toList())
              : Map.of();
      for (RowHistory.KeyAtVersion at : chunk) {
        if (!add(
            at, requireNonNull(listed.get(at)), before.get(at), after.get(at), request.detail())) {
          return new ChangePage(changes, true);
        }
      }
    }
    return new ChangePage(changes, thresholds.isReached(Threshold.PAGE_RESOURCES, listed.size()));
  }

  public ChangePage resourceHistory(ResourceHistoryRequest request) {
    boolean more = addChangesOf(request);
    return new ChangePage(
        changes, more, commitLog.headers(changes.stream().map(ChangeEntry::version).toList()));
  }

  /** Adds one resource's changes to the page, newest first. Returns whether more may follow. */
  private boolean addChangesOf(ResourceHistoryRequest request) {
    RowHistory.KeyAtVersion from =
        new RowHistory.KeyAtVersion(request.key(), Math.min(request.before() - 1, rows.version()));
    ResourceRow later = rowsAt(List.of(from)).get(from);
    List<RowHistory.PastRow> pastRows =
        rowHistory.latestPastRows(from, thresholds.get(Threshold.CHUNK_ROWS));
    for (RowHistory.PastRow each : pastRows) {
      boolean wasDeleted = later == null || later.version() != each.replacedAt();
      if ((wasDeleted && !addCreation(later))
          || !add(
              new RowHistory.KeyAtVersion(request.key(), each.replacedAt()),
              wasDeleted ? Effect.DELETED : Effect.UPDATED,
              each.row(),
              wasDeleted ? null : later,
              ChangesRequest.Detail.VALUES)) {
        return true;
      }
      later = each.row();
    }
    return thresholds.isReached(Threshold.CHUNK_ROWS, pastRows.size()) || !addCreation(later);
  }

  private Map<RowHistory.KeyAtVersion, Effect> list(ChangesRequest request) {
    Map<RowHistory.KeyAtVersion, Effect> listed = new LinkedHashMap<>();
    KeyRange keys =
        request.type() == null ? KeyRange.ALL : new KeyBuilder().text(request.type()).range();
    for (CommitRow commit : commitLog.commits(request.from(), request.through())) {
      ResourceKey after = commit.version() == request.from() ? request.after() : null;
      Predicate<ChangeRecord> list =
          change -> {
            listed.put(
                new RowHistory.KeyAtVersion(change.key(), commit.version()), change.effect());
            return !thresholds.isReached(Threshold.PAGE_RESOURCES, listed.size());
          };
      if (!commitLog.visit(
          commit,
          after == null ? keys : keys.after(new KeyBuilder().resource(after).toArray()),
          list)) {
        break;
      }
    }
    return listed;
  }

  private boolean anyDeletedSince(List<RowHistory.KeyAtVersion> oldestFirst) {
    List<ResourceKey> keys = oldestFirst.stream().map(RowHistory.KeyAtVersion::key).toList();
    return new TombstoneFinder(rows).anySince(oldestFirst.get(0).version(), keys);
  }

  private Map<RowHistory.KeyAtVersion, ResourceRow> rowsAt(List<RowHistory.KeyAtVersion> wanted) {
    return rowHistory.rowsAt(
        wanted, rows.find(wanted.stream().map(RowHistory.KeyAtVersion::key).distinct().toList()));
  }

  private boolean addCreation(@Nullable ResourceRow row) {
    return row == null
        || row.version() <= rows.counters().oldestVersion()
        || add(
            new RowHistory.KeyAtVersion(row.key(), row.version()),
            Effect.CREATED,
            null,
            row,
            ChangesRequest.Detail.VALUES);
  }

  /** Adds a change to the page, or returns false if the page is full. */
  private boolean add(
      RowHistory.KeyAtVersion at,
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
