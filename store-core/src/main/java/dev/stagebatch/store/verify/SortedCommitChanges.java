package dev.stagebatch.store.verify;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.store.history.ChangeRecord;
import dev.stagebatch.store.history.CommitRow;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.sort.EntryOrder;
import dev.stagebatch.store.sort.ExternalSorter;
import dev.stagebatch.store.sort.SortEntry;
import dev.stagebatch.store.sort.SpillFormat;
import dev.stagebatch.store.storage.KeyValue;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** A cursor over the changes in all of a store's commits, sorted by resource and then version. */
final class SortedCommitChanges implements AutoCloseable {
  private static final SpillFormat<ChangeRecord> FORMAT =
      new SpillFormat<>(
          (out, change) -> out.string(change.effect().name()).int8(change.dropsLinks() ? 1 : 0),
          (key, in) -> new ChangeRecord(key, Effect.valueOf(in.string()), in.flag()),
          change -> 0);

  private final RowReader rows;
  private final VerificationListener findings;
  private final ExternalSorter<ChangeRecord> changes;
  private Iterator<SortEntry<ChangeRecord>> sorted = Collections.emptyIterator();
  private @Nullable SortEntry<ChangeRecord> current;
  private long newestVersion;

  /** Is notified when the history is found to be unreliable up to a version. */
  interface BreakListener {
    void brokenAt(long version, String detail);
  }

  SortedCommitChanges(RowReader rows, VerificationListener findings) {
    this.rows = rows;
    this.findings = findings;
    this.changes =
        new ExternalSorter<>(
            EntryOrder.BY_KEY.then(EntryOrder.BY_INDEX), FORMAT, rows.thresholds());
  }

  /** Loads and sorts the changes of all commits. The oldest commit may be partly deleted. */
  void read(BreakListener breaks) {
    readTable(Table.COMMIT, breaks, (version, value) -> CommitRow.of(version, value).changes());
    readTable(Table.CHANGED, breaks, this::pieceOfLargeCommit);
    sorted = changes.iterator();
    advance();
  }

  /** Returns the store's version or the highest stored commit's version, whichever is greater. */
  long newestVersion() {
    return Math.max(newestVersion, rows.version());
  }

  Optional<ResourceKey> resource() {
    return Optional.ofNullable(current).map(SortEntry::key);
  }

  /** Returns the version of the next change, or empty if it belongs to another resource. */
  OptionalLong versionFor(ResourceKey key) {
    return current != null && current.key().equals(key)
        ? OptionalLong.of(current.index())
        : OptionalLong.empty();
  }

  ChangeRecord take() {
    ChangeRecord taken = requireNonNull(current).value();
    advance();
    return taken;
  }

  @Override
  public void close() {
    changes.close();
  }

  private void readTable(
      Table table, BreakListener breaks, BiFunction<Long, byte[], byte[]> changeListOf) {
    StoreCounters counters = rows.counters();
    for (EntryCursor cursor = EntryCursor.over(rows, table, findings); cursor.hasMore(); ) {
      KeyValue entry = cursor.take();
      long version =
          DecodeFailureCatcher.attempt(() -> KeyReader.within(rows.store(), entry.key()).number())
              .orElse(counters.version());
      newestVersion = Math.max(newestVersion, version);
      Optional<List<ChangeRecord>> list =
          DecodeFailureCatcher.attempt(
              () -> ChangeRecord.listOf(changeListOf.apply(version, entry.value())));
      if (version < counters.oldestVersion() || version > counters.version()) {
        breaks.brokenAt(version, "A commit lies outside the versions that the store keeps.");
      } else if (list.isEmpty()) {
        breaks.brokenAt(version, "The commit is damaged.");
      } else {
        list.get().forEach(change -> changes.add(change.key(), version, change));
      }
    }
  }

  private byte[] pieceOfLargeCommit(long version, byte[] piece) {
    byte[] commit = rows.snapshot().get(Table.COMMIT.key(rows.store()).number(version).toArray());
    if (commit == null || !CommitRow.of(version, commit).isLarge()) {
      throw new IllegalArgumentException("No large commit has this piece.");
    }
    return piece;
  }

  private void advance() {
    current = sorted.hasNext() ? sorted.next() : null;
  }
}
