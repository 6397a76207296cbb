package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.query.Consistency;
import dev.stagebatch.internal.query.Contended;
import dev.stagebatch.internal.query.Lookup;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.internal.query.Reading;
import dev.stagebatch.internal.query.Scan;
import dev.stagebatch.internal.resource.Found;
import dev.stagebatch.store.history.PastView;
import dev.stagebatch.store.keys.Chunks;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.layout.View;
import dev.stagebatch.store.storage.Storage;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Answers lookups, scans and exports from one snapshot, in replies of bounded size. */
public final class SnapshotReader {
  private static final int QUICK_LOOKUP_KEYS = 16;

  /** A scan that finds few matches still answers soon, and its guard stays cheap to check. */
  private static final int SCANNED_RESOURCES = 10_000;

  private static final int SCANNED_SIZE = 32 * Limits.MIB;

  private final View view;
  private final Freshness freshness;
  private final List<Found> found = new ArrayList<>();
  private long size;

  private SnapshotReader(Rows rows, Consistency consistency) {
    this.view = consistency.at() == null ? rows : PastView.of(rows, consistency.at());
    this.freshness = new Freshness(rows, consistency.since());
  }

  public static Reading lookup(Rows rows, Lookup lookup) {
    return guarded(rows, lookup.consistency(), reads -> reads.find(lookup.keys()));
  }

  /**
   * Answers a small lookup from one multi-get. It returns nothing if a value is large, or if only
   * the removals can tell whether an absence is recent.
   */
  public static Optional<Reading> quickLookup(Storage storage, String store, Lookup lookup) {
    if (lookup.keys().size() > QUICK_LOOKUP_KEYS || !lookup.consistency().guards().isEmpty()) {
      return Optional.empty();
    }
    Rows.MultiGet present = Rows.multiGet(storage, store, lookup.keys());
    Long at = lookup.consistency().at();
    long version = at == null ? present.state().version() : at;
    Map<ResourceKey, Row> rows =
        at == null ? present.rows() : PastView.find(storage, store, lookup.keys(), present, at);
    long since = Objects.requireNonNullElse(lookup.consistency().since(), version);
    boolean newer = false;
    List<Found> found = new ArrayList<>();
    for (ResourceKey key : lookup.keys()) {
      Row row = rows.get(key);
      if (since > version || (row == null ? since < version : row.isLarge())) {
        return Optional.empty();
      } else if (row != null) {
        newer |= row.version() > since;
        found.add(new Found(key, row.version(), row.json()));
      }
    }
    return Optional.of(new Reading(version, found, 0, null, newer, List.of()));
  }

  public static Reading scan(Rows rows, Scan scan) {
    return guarded(
        rows,
        scan.consistency(),
        reads -> reads.page(scan.range(), Math.min(scan.limit(), Limits.PAGE_RESOURCES)));
  }

  public static void export(Rows rows, LongFunction<OutputStream> target) {
    JsonOut.write(
        target.apply(rows.count()),
        out -> {
          for (Row row : rows.all()) {
            Op.writeLine(out, row.key(), row.json(), row.refs());
          }
        });
  }

  private static Reading guarded(
      Rows rows, Consistency consistency, Function<SnapshotReader, Reading> read) {
    List<Contended> contended = Guards.failed(consistency.guards(), rows);
    if (!contended.isEmpty()) {
      return new Reading(rows.state().version(), List.of(), 0, null, true, contended);
    }
    SnapshotReader reads = new SnapshotReader(rows, consistency);
    reads.freshness.sawHolding(consistency.guards());
    return read.apply(reads);
  }

  private Reading find(List<ResourceKey> keys) {
    int answered = 0;
    for (List<ResourceKey> chunk : Chunks.of(keys)) {
      Map<ResourceKey, Row> stored = size > Limits.PAGE_SIZE ? Map.of() : view.find(chunk);
      List<ResourceKey> absent = new ArrayList<>();
      for (int i = 0; i < chunk.size() && size <= Limits.PAGE_SIZE; i++, answered++) {
        Row row = stored.get(chunk.get(i));
        if (row == null) {
          absent.add(chunk.get(i));
        } else {
          freshness.saw(row);
          add(row, row.json());
        }
      }
      freshness.sawAbsent(absent);
    }
    return reply(keys.size() - answered, null);
  }

  private Reading page(Range range, long limit) {
    int stride = (int) Math.min(Chunks.ROWS, range.where().isEmpty() ? limit : Long.MAX_VALUE);
    long scannedSize = 0;
    Range rest = range;
    for (int scanned = 0; scanned < SCANNED_RESOURCES; ) {
      View.Stretch stretch = view.first(rest, stride);
      for (Row row : stretch.rows()) {
        freshness.saw(row);
        String json = row.json();
        if (range.matches(json)) {
          add(row, json);
        }
        scannedSize += json.length();
        if (found.size() == limit || size > Limits.PAGE_SIZE || scannedSize > SCANNED_SIZE) {
          return endOfPage(range, row.key().id());
        }
      }
      if (stretch.through() == null) {
        return endOfPage(range, null);
      }
      rest = range.withAfter(stretch.through());
      scanned += stride;
      stride = Chunks.ROWS; // at an earlier version, a stretch may have fewer rows than ids
    }
    return endOfPage(range, rest.after());
  }

  private Reading endOfPage(Range range, @Nullable String through) {
    freshness.sawGapsOf(through == null ? range : range.withThrough(through));
    return reply(0, through);
  }

  private void add(Row row, String json) {
    found.add(new Found(row.key(), row.version(), json));
    size += json.length() + row.key().id().length();
  }

  private Reading reply(long unread, @Nullable String next) {
    return new Reading(view.version(), found, unread, next, freshness.newer(), List.of());
  }
}
