package dev.stagebatch.store.verify;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.store.history.Tombstones;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.index.IndexSection;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.IdListing;
import dev.stagebatch.store.layout.ReferenceLink;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.sort.EntryOrder;
import dev.stagebatch.store.sort.ExternalSorter;
import dev.stagebatch.store.sort.SortEntry;
import dev.stagebatch.store.sort.SpillFormat;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The entries that follow from a store's rows: links, index entries, the history's notes on
 * removals, and the large parts of rows. They are collected in the order of the rows, sorted by
 * their stored keys, and then merged with what is stored.
 */
final class DerivedEntries implements AutoCloseable {
  private static final List<Table> TABLES_IN_KEY_ORDER =
      List.of(Table.LARGE, Table.LINK, Table.REMOVAL, Table.INDEX);
  private static final SpillFormat<Expectation> FORMAT =
      new SpillFormat<>(
          (out, expectation) -> out.string(expectation.name()),
          (key, in) -> Expectation.valueOf(in.string()),
          expectation -> 0);
  private static final long NOT_A_NOTE = 0;

  private final IndexCatalog catalog;
  private final RowReader rows;
  private final String store;
  private final FindingCollector findings;
  private final DerivedKeys keys;

  /** Expiry clears a note along with its commit, so an older note than this would stay for ever. */
  private final long oldestNote;

  /**
   * An entry's rank is the stored key, and its index is the least version that a note must have.
   */
  private final ExternalSorter<Expectation> expected;

  private final Set<Map.Entry<Index, IndexSection>> unmarkedSections = new HashSet<>();

  private enum Expectation {
    REQUIRED,
    ALLOWED,
    /** The mark of a duplicate value, which is required once a second resource names it. */
    IF_SHARED
  }

  DerivedEntries(IndexCatalog catalog, FindingCollector findings) {
    this.catalog = catalog;
    this.rows = catalog.rows();
    this.store = rows.store();
    this.findings = findings;
    this.keys = new DerivedKeys(catalog);
    long oldest = rows.state().oldestVersion();
    boolean isHalfExpired =
        rows.snapshot().get(Table.COMMIT.key(store).number(oldest).toArray()) != null;
    this.oldestNote = isHalfExpired ? oldest : oldest + 1;
    this.expected =
        new ExternalSorter<>(
            EntryOrder.BY_RANK.then(EntryOrder.BY_INDEX), FORMAT, rows.thresholds());
  }

  void allowForPast(VerifiedRow row) {
    row.row().largeKeys(store).forEach(key -> add(row, key, NOT_A_NOTE, Expectation.ALLOWED));
  }

  void expectForPresent(VerifiedRow row) {
    allowForPast(row);
    for (ResourceKey target : row.refs()) {
      add(
          row,
          RowReader.key(store, new ReferenceLink(target, row.key())),
          NOT_A_NOTE,
          Expectation.REQUIRED);
    }
    for (Index index : catalog.of(row.key().type())) {
      boolean isBuilt = index.hasPassed(row.key().id());
      for (byte[] item : itemsOf(index, row)) {
        add(
            row,
            index.entryKey(store, item),
            NOT_A_NOTE,
            isBuilt ? Expectation.REQUIRED : Expectation.ALLOWED);
        if (isBuilt) {
          requireMarked(index, IndexSection.of(item));
        }
      }
      IndexDefinition definition = index.definition();
      byte[] value =
          isBuilt && definition.unique()
              ? IndexEntries.uniqueValue(definition, row.key().id(), row.json())
              : null;
      if (value != null) {
        add(
            row,
            index.entryKey(store, IndexEntries.duplicateMark(value)),
            NOT_A_NOTE,
            Expectation.IF_SHARED);
      }
    }
  }

  /**
   * Expects a note on all that a commit has taken from a listing.
   *
   * @param next the row that took the place of the ended one, or null if it was deleted
   */
  void expectRemovals(
      VerifiedRow ended, @Nullable VerifiedRow next, boolean dropsLinks, long version) {
    if (next == null) {
      add(ended, IdListing.removalKey(store, null, ended.key()), version, Expectation.REQUIRED);
    }
    for (ResourceKey target : dropsLinks ? ended.refs() : List.<ResourceKey>of()) {
      add(ended, IdListing.removalKey(store, target, ended.key()), version, Expectation.REQUIRED);
    }
    for (Index index : catalog.of(ended.key().type())) {
      if (version > index.since()) {
        Set<byte[]> gone = itemsOf(index, ended);
        if (next != null) {
          itemsOf(index, next).forEach(gone::remove);
        }
        for (byte[] item : gone) {
          add(ended, index.removalKey(store, item), version, Expectation.REQUIRED);
          requireMarked(index, IndexSection.of(item));
        }
      }
    }
  }

  void compareWithStored() {
    expected.forEachChunk(this::requireTargets);
    Iterator<SortEntry<Expectation>> sorted = expected.iterator();
    SortEntry<Expectation> next = sorted.hasNext() ? sorted.next() : null;
    for (Table table : TABLES_IN_KEY_ORDER) {
      EntryCursor stored = EntryCursor.over(rows, table, findings);
      while (next != null && table.span().contains(next.rank())) {
        SortEntry<Expectation> first = next;
        SortEntry<Expectation> last = next;
        int count = 0;
        for (; next != null && Arrays.equals(next.rank(), first.rank()); count++) {
          last = next;
          next = sorted.hasNext() ? sorted.next() : null;
        }
        while (stored.hasMore() && KeyRange.ORDER.compare(stored.key(), first.rank()) < 0) {
          checkUnexpected(stored.take());
        }
        boolean isStored = stored.hasMore() && Arrays.equals(stored.key(), first.rank());
        check(first, last, count, isStored ? stored.take().value() : null);
      }
      while (stored.hasMore()) {
        checkUnexpected(stored.take());
      }
    }
  }

  @Override
  public void close() {
    expected.close();
  }

  /** Checks one key, which {@code count} rows expect. Of notes, the last is the latest. */
  private void check(
      SortEntry<Expectation> first,
      SortEntry<Expectation> last,
      int count,
      byte @Nullable [] stored) {
    byte[] key = last.rank();
    if (last.value() == Expectation.IF_SHARED) {
      if (count > 1) {
        Index index = keys.indexOf(key).orElseThrow();
        if (stored != null) {
          requireMarked(index, IndexSection.DUPLICATES);
        } else {
          findings.report(
              FindingKind.DUPLICATE,
              "%s and %s%s have the same value of the unique key %s."
                  .formatted(
                      first.key(),
                      last.key(),
                      count > 2 ? ", and %,d more,".formatted(count - 2) : "",
                      index.definition()),
              writer -> {
                writer.rows().buffer().put(key, RowWriter.NOTHING);
                writer.markUsed(index, IndexSection.DUPLICATES);
              });
        }
      }
    } else if (last.value() == Expectation.REQUIRED) {
      boolean isNote = last.index() != NOT_A_NOTE;
      if (stored == null || (isNote && !isNoteFrom(last.index(), stored))) {
        byte[] value = isNote ? Tombstones.note(last.index()) : RowWriter.NOTHING;
        findings.report(
            keys.kindOf(key),
            keys.describe(key) + (stored == null ? " is missing." : " has a wrong version."),
            writer -> writer.rows().buffer().put(key, value));
      }
    }
  }

  private void checkUnexpected(KeyValue entry) {
    byte[] key = entry.key();
    boolean isHarmless =
        keys.isNote(key)
            ? isNoteFrom(oldestNote, entry.value()) || keys.isOfDroppedIndex(key)
            : keys.isDuplicateMark(key) || keys.isOfDroppedIndex(key);
    if (!isHarmless) {
      findings.report(
          keys.kindOf(key),
          keys.describe(key) + " should not be there.",
          writer -> writer.rows().buffer().delete(key));
    }
  }

  /** Tells whether a note names that version or a later one that the store has reached. */
  private boolean isNoteFrom(long least, byte[] note) {
    return DecodeFailures.attempt(() -> Tombstones.versionOf(note))
        .filter(version -> version >= least && version <= rows.version())
        .isPresent();
  }

  private void requireTargets(List<SortEntry<Expectation>> entries) {
    rows.keepAlive();
    List<ReferenceLink> links =
        entries.stream()
            .filter(entry -> Table.LINK.span().contains(entry.rank()))
            .map(
                entry ->
                    new ReferenceLink(
                        KeyReader.within(store, entry.rank()).resource(), entry.key()))
            .toList();
    Set<ResourceKey> missing = new HashSet<>();
    for (List<ResourceKey> targets :
        rows.chunks(links.stream().map(ReferenceLink::target).distinct().toList())) {
      List<byte @Nullable []> found =
          rows.snapshot()
              .get(targets.stream().map(target -> RowReader.key(store, target)).toList());
      for (int i = 0; i < targets.size(); i++) {
        if (found.get(i) == null) {
          missing.add(targets.get(i));
        }
      }
    }
    for (ReferenceLink link : links) {
      if (missing.contains(link.target())) {
        findings.report(
            FindingKind.DANGLING_REFERENCE,
            "%s refers to %s, which does not exist.".formatted(link.source(), link.target()));
      }
    }
  }

  /** Queries skip the sections that an index is not marked as using. */
  private void requireMarked(Index index, IndexSection section) {
    if (!index.uses(section) && unmarkedSections.add(Map.entry(index, section))) {
      findings.report(
          FindingKind.INDEX,
          "Queries overlook some entries of the index %s.".formatted(index.definition()),
          writer -> writer.markUsed(index, section));
    }
  }

  private void add(VerifiedRow row, byte[] key, long noteVersion, Expectation expectation) {
    expected.add(new SortEntry<>(row.key(), noteVersion, key, expectation));
  }

  private static Set<byte[]> itemsOf(Index index, VerifiedRow row) {
    return IndexEntries.of(index.definition(), row.key().id(), row.json());
  }
}
