package dev.stagebatch.store.verify;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.store.history.TombstoneFinder;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexContents;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.index.IndexSection;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.IdOrderedListing;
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
 * Checks the entries derived from a store's rows: reference entries, index entries, tombstones, and
 * large values and reference lists. It collects the expected entries row by row, sorts them by
 * storage key, and compares them with the stored entries.
 */
final class DerivedEntryChecker implements AutoCloseable {
  private static final List<Table> TABLES_IN_KEY_ORDER =
      List.of(Table.LARGE, Table.LINK, Table.REMOVAL, Table.INDEX);
  private static final SpillFormat<Expectation> FORMAT =
      new SpillFormat<>(
          (out, expectation) -> out.string(expectation.name()),
          (key, in) -> Expectation.valueOf(in.string()),
          expectation -> 0);
  private static final long NOT_A_TOMBSTONE = 0;

  private final IndexCatalog catalog;
  private final RowReader rows;
  private final String store;
  private final VerificationListener findings;
  private final DerivedKeyInspector keys;

  /** A tombstone below this version should have been deleted when its commit expired. */
  private final long oldestTombstone;

  /**
   * The expected entries. A sort entry's {@code rank} is the expected storage key. For a tombstone,
   * its {@code index} is the lowest version that the tombstone may hold.
   */
  private final ExternalSorter<Expectation> expected;

  private final Set<Map.Entry<Index, IndexContents>> unmarkedKinds = new HashSet<>();

  private enum Expectation {
    REQUIRED,
    ALLOWED,
    /** An {@link IndexEntries#duplicateMark}, required only if several resources have the value. */
    IF_SHARED
  }

  DerivedEntryChecker(IndexCatalog catalog, VerificationListener findings) {
    this.catalog = catalog;
    this.rows = catalog.rows();
    this.store = rows.store();
    this.findings = findings;
    this.keys = new DerivedKeyInspector(catalog);
    long oldest = rows.counters().oldestVersion();
    boolean isHalfExpired =
        rows.snapshot().get(Table.COMMIT.key(store).number(oldest).toArray()) != null;
    this.oldestTombstone = isHalfExpired ? oldest : oldest + 1;
    this.expected =
        new ExternalSorter<>(
            EntryOrder.BY_RANK.then(EntryOrder.BY_INDEX), FORMAT, rows.thresholds());
  }

  void allowForPast(DigestCheckedRow row) {
    row.row().largeKeys(store).forEach(key -> add(row, key, NOT_A_TOMBSTONE, Expectation.ALLOWED));
  }

  void expectForPresent(DigestCheckedRow row) {
    allowForPast(row);
    for (ResourceKey target : row.refs()) {
      add(
          row,
          RowReader.key(store, new ReferenceLink(target, row.key())),
          NOT_A_TOMBSTONE,
          Expectation.REQUIRED);
    }
    for (Index index : catalog.of(row.key().type())) {
      boolean isBuilt = index.hasPassed(row.key().id());
      for (byte[] item : itemsOf(index, row)) {
        add(
            row,
            index.entryKey(store, item),
            NOT_A_TOMBSTONE,
            isBuilt ? Expectation.REQUIRED : Expectation.ALLOWED);
        if (isBuilt) {
          requireMarked(index, IndexContents.of(index, item));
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
            NOT_A_TOMBSTONE,
            Expectation.IF_SHARED);
      }
    }
  }

  /**
   * Expects a tombstone for each resource, reference and index entry that one change removed.
   *
   * @param next the row that replaced {@code pastRow}, or null if the resource was deleted
   */
  void expectRemovals(
      DigestCheckedRow pastRow, @Nullable DigestCheckedRow next, boolean dropsLinks, long version) {
    if (next == null) {
      add(
          pastRow,
          IdOrderedListing.tombstoneKey(store, null, pastRow.key()),
          version,
          Expectation.REQUIRED);
    }
    for (ResourceKey target : dropsLinks ? pastRow.refs() : List.<ResourceKey>of()) {
      add(
          pastRow,
          IdOrderedListing.tombstoneKey(store, target, pastRow.key()),
          version,
          Expectation.REQUIRED);
    }
    for (Index index : catalog.of(pastRow.key().type())) {
      if (version > index.since()) {
        Set<byte[]> gone = itemsOf(index, pastRow);
        if (next != null) {
          itemsOf(index, next).forEach(gone::remove);
        }
        for (byte[] item : gone) {
          add(pastRow, index.tombstoneKey(store, item), version, Expectation.REQUIRED);
          requireMarked(index, IndexContents.of(index, item));
        }
      }
    }
  }

  void compareWithStored() {
    expected.forEachChunk(this::requireReferencedResources);
    Iterator<SortEntry<Expectation>> sorted = expected.iterator();
    SortEntry<Expectation> next = sorted.hasNext() ? sorted.next() : null;
    for (Table table : TABLES_IN_KEY_ORDER) {
      EntryCursor stored = EntryCursor.over(rows, table, findings);
      while (next != null && table.range().contains(next.rank())) {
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

  /** Checks one key against its {@code count} expectations, of which {@code last} is the newest. */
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
          requireMarked(index, IndexContents.of(IndexSection.DUPLICATES));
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
                writer.markUsed(index, IndexContents.of(IndexSection.DUPLICATES));
              });
        }
      }
    } else if (last.value() == Expectation.REQUIRED) {
      boolean isTombstone = last.index() != NOT_A_TOMBSTONE;
      if (stored == null || (isTombstone && !isTombstoneSince(last.index(), stored))) {
        byte[] value = isTombstone ? TombstoneFinder.encode(last.index()) : RowWriter.NOTHING;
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
        keys.isTombstone(key)
            ? isTombstoneSince(oldestTombstone, entry.value()) || keys.isOfDroppedIndex(key)
            : keys.isDuplicateMark(key) || keys.isOfDroppedIndex(key);
    if (!isHarmless) {
      findings.report(
          keys.kindOf(key),
          keys.describe(key) + " should not be there.",
          writer -> writer.rows().buffer().delete(key));
    }
  }

  /** Returns whether the tombstone's version is from {@code least} up to the store's version. */
  private boolean isTombstoneSince(long least, byte[] tombstone) {
    return DecodeFailureCatcher.attempt(() -> TombstoneFinder.versionOf(tombstone))
        .filter(version -> version >= least && version <= rows.version())
        .isPresent();
  }

  private void requireReferencedResources(List<SortEntry<Expectation>> entries) {
    rows.keepAlive();
    List<ReferenceLink> links =
        entries.stream()
            .filter(entry -> Table.LINK.range().contains(entry.rank()))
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

  /** Reports if the index does not record having entries of this kind, so queries skip them. */
  private void requireMarked(Index index, IndexContents kind) {
    if (!index.contents().includes(kind) && unmarkedKinds.add(Map.entry(index, kind))) {
      findings.report(
          FindingKind.INDEX,
          "Queries overlook some entries of the index %s.".formatted(index.definition()),
          writer -> writer.markUsed(index, kind));
    }
  }

  private void add(
      DigestCheckedRow row, byte[] key, long tombstoneVersion, Expectation expectation) {
    expected.add(new SortEntry<>(row.key(), tombstoneVersion, key, expectation));
  }

  private static Set<byte[]> itemsOf(Index index, DigestCheckedRow row) {
    return IndexEntries.of(index, row.key().id(), row.json());
  }
}
