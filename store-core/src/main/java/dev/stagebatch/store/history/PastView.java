package dev.stagebatch.store.history;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.store.keys.KeyOut;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.layout.View;
import dev.stagebatch.store.storage.Storage;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

/** A store at an earlier version: the present, with what has changed since put back. */
public final class PastView implements View {
  private final Rows rows;
  private final long version;

  private PastView(Rows rows, long version) {
    this.rows = rows;
    this.version = version;
  }

  /** Returns the store at that version, or throws if it is not kept. */
  public static View of(Rows rows, long version) {
    Past.requireKept(rows.state(), version);
    return version == rows.version() ? rows : new PastView(rows, version);
  }

  /**
   * Puts the rows of a multi-get back to a version. Unless one has changed since, that needs no
   * further read. What is large cannot be read.
   */
  public static Map<ResourceKey, Row> find(
      Storage storage,
      String store,
      Thresholds thresholds,
      List<ResourceKey> keys,
      Rows.MultiGet present,
      long version) {
    Past.requireKept(present.state(), version);
    if (version == present.state().version()
        || keys.stream()
            .map(present.rows()::get)
            .allMatch(row -> row != null && row.version() <= version)) {
      return present.rows();
    }
    return storage.read(
        snapshot -> {
          Rows rows = new Rows(snapshot, store, thresholds);
          Map<ResourceKey, Row> then = new PastView(rows, version).putBack(keys, present.rows());
          if (!then.keySet()
              .containsAll(keys)) { // a row that has just expired looks like an absence
            Past.requireKept(rows.state(), version);
          }
          return then;
        });
  }

  /**
   * Tells whether any resource of the type that has changed since a version passes the test, as it
   * was then or is now. It gives up where that takes more work than passing so many entries.
   */
  public static Optional<Boolean> anyChanged(
      Rows rows, long version, String type, long budget, Predicate<Row> test) {
    long commits = Feed.leastCommits(version, rows.version());
    if (commits < 0 || commits > budget || version < rows.state().oldestVersion()) {
      return Optional.empty();
    }
    Set<ResourceKey> changed = new HashSet<>();
    long[] left = {budget};
    long commitsLeft = budget;
    Feed feed = new Feed(rows);
    for (CommitRow commit : feed.commits(version + 1, rows.version())) {
      if (--commitsLeft < 0
          || !feed.visit(
              commit,
              new KeyOut().text(type).span(),
              change -> {
                changed.add(change.key());
                return --left[0] >= 0;
              })) {
        return Optional.empty();
      }
    }
    for (List<ResourceKey> chunk : rows.chunks(List.copyOf(changed))) {
      Map<ResourceKey, Row> now = rows.find(chunk);
      if (now.values().stream().anyMatch(test)
          || new PastView(rows, version).putBack(chunk, now).values().stream().anyMatch(test)) {
        return Optional.of(true);
      }
    }
    return Optional.of(false);
  }

  /** Hands out what each commit after the version has done to each resource. */
  public static void forEachChange(
      Rows rows, long version, BiConsumer<ResourceKey, Effect> action) {
    Feed feed = new Feed(rows);
    for (CommitRow commit : feed.commits(version + 1, rows.version())) {
      for (Feed.Piece piece : feed.pieces(commit)) {
        rows.keepAlive();
        piece.changes().forEach(change -> action.accept(change.key(), change.effect()));
      }
    }
  }

  @Override
  public long version() {
    return version;
  }

  @Override
  public Map<ResourceKey, Row> find(List<ResourceKey> keys) {
    return putBack(keys, rows.find(keys));
  }

  @Override
  public Map<ResourceKey, Row> putBack(List<ResourceKey> keys, Map<ResourceKey, Row> present) {
    Map<ResourceKey, Row> then = new HashMap<>();
    new Past(rows)
        .heldAt(keys.stream().map(key -> new Past.At(key, version)).toList(), present)
        .forEach((at, row) -> then.put(at.key(), row));
    return then;
  }
}
