package dev.stagebatch.store.query;

import dev.stagebatch.internal.field.ComparisonOperator;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.storage.KeyRange;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** Translates comparisons into the fixed prefixes (heads) and suffixes (tails) of index keys. */
final class ComparisonKeys {

  static final byte[] NO_HEAD = {};
  private static final KeyRange PRESENT = new KeyRange(NO_HEAD, SortableBytes.missing());

  private ComparisonKeys() {}

  static long countHeads(List<FieldComparison> equalities) {
    long count = 1;
    for (FieldComparison comparison : equalities) {
      count *= valuesOf(comparison).size();
    }
    return count;
  }

  static List<byte[]> heads(List<FieldComparison> equalities) {
    List<byte[]> heads = List.of(NO_HEAD);
    for (FieldComparison comparison : equalities) {
      heads =
          heads.stream()
              .flatMap(
                  head ->
                      valuesOf(comparison).stream()
                          .map(value -> SortableBytes.joined(head, IndexEntries.column(value))))
              .toList();
    }
    return heads;
  }

  static KeyRange tailsWithin(List<FieldComparison> bounds, boolean isId) {
    return bounds.stream()
        .map(comparison -> tailsWithin(comparison, isId))
        .reduce(ScanRange.ANY_TAIL, KeyRange::intersect);
  }

  private static KeyRange tailsWithin(FieldComparison comparison, boolean isId) {
    List<byte[]> values = valuesOf(comparison);
    if (values.isEmpty() || (isId && comparison.operator() == ComparisonOperator.IS_MISSING)) {
      return new KeyRange(NO_HEAD, NO_HEAD);
    }
    byte[] first = isId ? SortableBytes.utf8Of(values.get(0)) : values.get(0);
    byte[] last = values.get(values.size() - 1);
    boolean isTruncated = !isId && first.length >= IndexEntries.VALUE_BYTES;
    KeyRange least = tailsOf(first, isId);
    return switch (comparison.operator()) {
      case IS, IN, IS_MISSING ->
          new KeyRange(least.from(), tailsOf(isId ? SortableBytes.utf8Of(last) : last, isId).to());
      case LESS_THAN -> new KeyRange(NO_HEAD, isTruncated ? least.to() : least.from());
      case AT_MOST -> new KeyRange(NO_HEAD, least.to());
      case GREATER_THAN -> new KeyRange(isTruncated ? least.from() : least.to(), PRESENT.to());
      case AT_LEAST -> new KeyRange(least.from(), PRESENT.to());
      case STARTS_WITH -> (isTruncated ? least : ScanRange.startingWith(first)).intersect(PRESENT);
      case CONTAINS -> ScanRange.ANY_TAIL;
    };
  }

  /** Returns the key suffixes that start with the value, truncated as in an index entry. */
  private static KeyRange tailsOf(byte[] value, boolean isId) {
    return ScanRange.startingWith(
        isId || value.length < IndexEntries.VALUE_BYTES
            ? SortableBytes.terminated(value)
            : Arrays.copyOf(value, IndexEntries.VALUE_BYTES));
  }

  static List<byte[]> valuesOf(FieldComparison comparison) {
    return comparison.operator() == ComparisonOperator.IS_MISSING
        ? List.of(SortableBytes.missing())
        : comparison.values();
  }

  static boolean isEquality(FieldComparison comparison) {
    return Set.of(ComparisonOperator.IS, ComparisonOperator.IN, ComparisonOperator.IS_MISSING)
        .contains(comparison.operator());
  }

  static boolean isExactAsABound(FieldComparison comparison) {
    return comparison.operator() != ComparisonOperator.IN
        && valuesOf(comparison).get(0).length < IndexEntries.VALUE_BYTES;
  }
}
