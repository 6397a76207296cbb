package dev.stagebatch.store.query;

import dev.stagebatch.internal.field.ComparisonOperator;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.index.IndexEntryListing;
import dev.stagebatch.store.index.IndexSection;
import dev.stagebatch.store.layout.ResourceListing;
import dev.stagebatch.store.storage.KeyRange;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Chooses the sections of one index that a plan must read, given the values that the query fixes.
 * {@link IndexEntries} shows how the sections hold a resource with an array.
 */
final class IndexRanges {

  /** The ranges in which each resource lies at its place in the index's order. */
  final List<ScanRange> ordered = new ArrayList<>();

  /** The ranges of resources with arrays, each of which the query must load and test. */
  final List<ScanRange> unordered = new ArrayList<>();

  private final String store;
  private final Index index;
  private final List<FieldComparison> equalities;
  private final List<byte[]> heads;

  /**
   * Collects the ranges.
   *
   * @param equalities the comparisons that fix the index's first fields
   * @param isBounded whether the query also compares the next field
   * @param tails the key suffixes after the fixed fields that may match
   * @param ids the ids that may match
   */
  IndexRanges(
      String store,
      Index index,
      List<FieldComparison> equalities,
      boolean isBounded,
      KeyRange tails,
      KeyRange ids) {
    this.store = store;
    this.index = index;
    this.equalities = equalities;
    this.heads = ComparisonKeys.heads(equalities);
    int fields = index.definition().fields().size();
    if (IntStream.range(0, equalities.size()).noneMatch(this::matchesOnlyArrays)) {
      add(ordered, IndexSection.VALUES, ComparisonKeys.NO_HEAD, tails);
    }
    addById(IndexSection.OTHER_ARRAYS, ids);
    if (fields == 1 && !fixesAValue(0)) {
      addById(IndexSection.ARRAYS, ids);
    } else if (fields == 1 && index.uses(IndexSection.ELEMENTS)) {
      add(ordered, IndexSection.ELEMENTS, ComparisonKeys.NO_HEAD, tails);
    }
    for (int field = 0; field < fields; field++) {
      if (index.contents().hasArraysIn(field)) {
        addArraysIn(field, isBounded, tails);
      }
    }
  }

  private void addArraysIn(int field, boolean isBounded, KeyRange tails) {
    byte[] prefix = IndexEntries.arrayPrefix(field);
    if (fixesAValue(field)) {
      add(ordered, IndexSection.ELEMENTS, prefix, tails);
    } else if (field == equalities.size() && isBounded) {
      add(
          unordered,
          IndexSection.ARRAYS,
          prefix,
          ScanRange.ANY_TAIL); // any element may be in range
    } else if (field >= equalities.size()) {
      add(ordered, IndexSection.ARRAYS, prefix, tails);
    }
  }

  private boolean fixesAValue(int field) {
    return field < equalities.size()
        && equalities.get(field).operator() != ComparisonOperator.IS_MISSING;
  }

  private boolean matchesOnlyArrays(int field) {
    return fixesAValue(field)
        && index.contents().hasArraysIn(field)
        && !index.contents().hasScalarsIn(field);
  }

  private void add(List<ScanRange> ranges, IndexSection section, byte[] prefix, KeyRange tails) {
    ResourceListing listing = new IndexEntryListing(store, index, section);
    heads.forEach(
        head -> ranges.add(new ScanRange(listing, SortableBytes.joined(prefix, head), tails)));
  }

  private void addById(IndexSection section, KeyRange ids) {
    if (index.uses(section)) {
      unordered.add(
          new ScanRange(new IndexEntryListing(store, index, section), ComparisonKeys.NO_HEAD, ids));
    }
  }
}
