package dev.stagebatch.store.query;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.ComparisonOperator;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.field.SortKey;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.index.IndexEntryListing;
import dev.stagebatch.store.index.IndexSection;
import dev.stagebatch.store.layout.IdOrderedListing;
import dev.stagebatch.store.layout.ResourceListing;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the key ranges to scan for a query, from the index definitions alone.
 *
 * <p>For example, the type {@code order} has an index on {@code (status, placed)}, whose entries
 * sort by status, then by placed, then by id. A query asks for {@code status = "open"} and {@code
 * placed >= 100}, ordered by {@code placed}. The planner returns a plan with one {@link ScanRange}.
 * Its keys have the fixed prefix (head) {@code "open"}, and their suffixes (tails) start at 100:
 *
 * <pre>
 * ("open", 90, id7)    before the range
 * ("open", 100, id9)   first result
 * ("open", 130, id2)   second result
 * ("paid", 110, id4)   after the range
 * </pre>
 *
 * <p>All entries in the range have the same status, so they are already ordered by {@code placed}
 * and need no sort. With {@code status in ("open", "paid")} the plan has one such range for each
 * status, and {@link MergingCursor} merges the two by their tails, again without a sort.
 */
public final class QueryPlanner {
  private static final int BOUNDED = 1;
  private static final int EQUAL = 2;
  private static final int REFERRING = 3;
  private static final int UNIQUE = 100; // the selectivity if each range holds about one resource

  private static final byte[] NO_HEAD = {};
  private static final KeyRange PRESENT = new KeyRange(NO_HEAD, SortableBytes.missing());

  private final String store;
  private final QuerySpec spec;
  private final List<SortKey> order;
  private final List<Filter> conditions;
  private final List<FieldComparison> comparisons = new ArrayList<>(); // every match meets these

  private QueryPlanner(String store, QuerySpec spec) {
    this.store = store;
    this.spec = spec;
    this.order = SortPositions.keysOf(spec);
    this.conditions = spec.filter() == null ? List.of() : spec.filter().conjuncts();
    conditions.stream()
        .filter(FieldComparison.class::isInstance)
        .map(FieldComparison.class::cast)
        .filter(comparison -> comparison.operator() != ComparisonOperator.CONTAINS)
        .forEach(comparisons::add);
    spec.where().forEach(each -> each.implied().ifPresent(comparisons::add));
  }

  /**
   * Returns the most promising plan first. Alternatives may follow: the best plan of each other
   * index that narrows the search, and plans that leave less to sort.
   */
  public static List<QueryPlan> plans(String store, QuerySpec spec, List<Index> indexes) {
    List<QueryPlan> all = new QueryPlanner(store, spec).all(indexes);
    QueryPlan best = all.get(0);
    List<QueryPlan> kept = new ArrayList<>(List.of(best));
    if (best.selectivity() < UNIQUE && !(best.isInOrder() && best.isExact())) {
      for (QueryPlan plan : all) {
        if ((plan.selectivity() > 0
                && kept.stream().noneMatch(each -> each.source().equals(plan.source())))
            || kept.stream().allMatch(each -> each.orderScore() < plan.orderScore())) {
          kept.add(plan);
        }
      }
    }
    return kept;
  }

  /** Returns whether the query has a condition or an order that none of the indexes helps with. */
  public static boolean lacksIndex(String store, QuerySpec spec, List<Index> indexes) {
    return isScan(plans(store, spec, indexes).get(0));
  }

  static boolean isScan(QueryPlan plan) {
    return plan.source().equals(QueryPlan.SCAN) && !(plan.isExact() && plan.isInOrder());
  }

  /** Returns the definition of an index that would serve the query, or empty if none can. */
  public static Optional<IndexDefinition> suggestion(QuerySpec spec) {
    QueryPlanner planner = new QueryPlanner("", spec);
    List<FieldDefinition> fields =
        Stream.of(
                planner.comparisons.stream()
                    .filter(QueryPlanner::isEquality)
                    .map(FieldComparison::field),
                planner.order.stream().map(SortKey::field),
                planner.comparisons.stream().map(FieldComparison::field))
            .flatMap(each -> each)
            .filter(field -> !field.equals(FieldDefinition.ID))
            .distinct()
            .limit(Limits.INDEX_FIELDS)
            .toList();
    return fields.isEmpty()
        ? Optional.empty()
        : Optional.of(new IndexDefinition(spec.type(), fields, false));
  }

  private List<QueryPlan> all(List<Index> indexes) {
    List<QueryPlan> all = new ArrayList<>(List.of(byId()));
    if (spec.targets() != null) {
      all.add(byReference(spec.targets()));
    }
    for (Index index : indexes) {
      List<FieldComparison> equalities = equalities(index.definition());
      for (int count = equalities.size(); count >= 0; count--) {
        QueryPlan plan = byIndex(index, equalities.subList(0, count));
        if (plan.isInOrder()
            || (!spec.isPlain() && plan.selectivity() + plan.orderedColumns() > 0)) {
          all.add(plan);
        }
      }
    }
    all.sort(
        Comparator.comparingInt(QueryPlan::selectivity)
            .thenComparingInt(QueryPlan::orderScore)
            .reversed());
    return all;
  }

  private QueryPlan byId() {
    ScanRange all =
        new ScanRange(new IdOrderedListing(store, spec.type(), null), NO_HEAD, idTails());
    Optional<FieldComparison> named = equality(FieldDefinition.ID);
    boolean isBounded = !spec.prefix().isEmpty() || !comparisonsOn(FieldDefinition.ID).isEmpty();
    List<ScanRange> ranges =
        named.isEmpty()
            ? List.of(all)
            : named.get().values().stream()
                .map(
                    id ->
                        all.within(
                            KeyRange.startingWith(
                                SortableBytes.terminated(SortableBytes.utf8Of(id)))))
                .toList();
    return plan(
        isBounded ? QueryPlan.IDS : QueryPlan.SCAN,
        ranges,
        List.of(),
        List.of(),
        named.isPresent() ? UNIQUE : isBounded ? BOUNDED : 0,
        spec.targets() == null && meetsAll(List.of()));
  }

  private QueryPlan byReference(List<ResourceKey> targets) {
    KeyRange tails = idTails();
    List<ScanRange> ranges =
        targets.stream()
            .distinct()
            .map(
                target ->
                    new ScanRange(new IdOrderedListing(store, spec.type(), target), NO_HEAD, tails))
            .toList();
    return plan(QueryPlan.REFERENCES, ranges, List.of(), List.of(), REFERRING, meetsAll(List.of()));
  }

  /** Plans an index scan with fixed values for the first fields, and bounds on the next field. */
  private QueryPlan byIndex(Index index, List<FieldComparison> equalities) {
    List<FieldDefinition> fields = index.definition().fields();
    List<FieldDefinition> columns = fields.subList(equalities.size(), fields.size());
    List<FieldComparison> bounds = columns.isEmpty() ? List.of() : comparisonsOn(columns.get(0));
    KeyRange tails = columns.isEmpty() ? idTails() : tailsWithin(bounds, false);
    boolean fixesValues =
        columns.isEmpty()
            && equalities.stream()
                .allMatch(each -> each.operator() != ComparisonOperator.IS_MISSING);
    boolean byElement = fixesValues && fields.size() == 1;
    List<ScanRange> ranges = new ArrayList<>();
    for (ResourceListing listing :
        listings(index, IndexSection.VALUES, byElement ? IndexSection.ELEMENTS : null)) {
      heads(equalities).forEach(head -> ranges.add(new ScanRange(listing, head, tails)));
    }
    List<ScanRange> arrayRanges =
        listings(index, IndexSection.OTHER_ARRAYS, byElement ? null : IndexSection.ARRAYS).stream()
            .map(listing -> new ScanRange(listing, NO_HEAD, idTails()))
            .toList();
    List<FieldComparison> met = new ArrayList<>(equalities);
    bounds.stream().filter(QueryPlanner::isExactAsABound).forEach(met::add);
    return plan(
        index.definition().toString(),
        ranges,
        arrayRanges,
        columns,
        fixesValues && index.definition().unique() && arrayRanges.isEmpty()
            ? UNIQUE
            : EQUAL * equalities.size() + (bounds.isEmpty() ? 0 : BOUNDED),
        spec.targets() == null && (columns.isEmpty() || spec.prefix().isEmpty()) && meetsAll(met));
  }

  private QueryPlan plan(
      String source,
      List<ScanRange> ranges,
      List<ScanRange> arrayRanges,
      List<FieldDefinition> columns,
      int selectivity,
      boolean isExact) {
    boolean descending = order.get(0).descending();
    int ordered = 0;
    while (ordered < Math.min(columns.size(), order.size() - 1)
        && order.get(ordered).equals(new SortKey(columns.get(ordered), descending))) {
      ordered++;
    }
    if (ordered == columns.size()
        && order.get(ordered).equals(new SortKey(FieldDefinition.ID, descending))) {
      ordered++;
    }
    Snapshot.Direction direction =
        descending && ordered > 0 ? Snapshot.Direction.BACKWARD : Snapshot.Direction.FORWARD;
    return new QueryPlan(
        source, ranges, arrayRanges, columns.size(), ordered, direction, selectivity, isExact);
  }

  private List<ResourceListing> listings(
      Index index, IndexSection first, @Nullable IndexSection second) {
    return Stream.of(first, second)
        .filter(
            section -> section == IndexSection.VALUES || (section != null && index.uses(section)))
        .<ResourceListing>map(
            section -> new IndexEntryListing(store, index, requireNonNull(section)))
        .toList();
  }

  private boolean meetsAll(List<FieldComparison> met) {
    return spec.where().isEmpty() && met.containsAll(conditions);
  }

  /** Returns equalities on the index's leading fields, until they need too many key ranges. */
  private List<FieldComparison> equalities(IndexDefinition index) {
    List<FieldComparison> equalities = new ArrayList<>();
    long heads = 1;
    for (FieldDefinition field : index.fields()) {
      Optional<FieldComparison> comparison = equality(field);
      heads *= comparison.map(each -> valuesOf(each).size()).orElse(0);
      if (comparison.isEmpty() || heads > Limits.IN_VALUES) {
        break;
      }
      equalities.add(comparison.get());
    }
    return equalities;
  }

  private Optional<FieldComparison> equality(FieldDefinition field) {
    return comparisonsOn(field).stream()
        .filter(QueryPlanner::isEquality)
        .min(Comparator.comparingInt(comparison -> valuesOf(comparison).size()));
  }

  private List<FieldComparison> comparisonsOn(FieldDefinition field) {
    return comparisons.stream().filter(comparison -> comparison.field().equals(field)).toList();
  }

  private KeyRange idTails() {
    return tailsWithin(comparisonsOn(FieldDefinition.ID), true)
        .intersect(ScanRange.startingWith(spec.prefix().getBytes(UTF_8)));
  }

  private static List<byte[]> heads(List<FieldComparison> equalities) {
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

  private static KeyRange tailsWithin(List<FieldComparison> bounds, boolean isId) {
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

  private static List<byte[]> valuesOf(FieldComparison comparison) {
    return comparison.operator() == ComparisonOperator.IS_MISSING
        ? List.of(SortableBytes.missing())
        : comparison.values();
  }

  private static boolean isEquality(FieldComparison comparison) {
    return Set.of(ComparisonOperator.IS, ComparisonOperator.IN, ComparisonOperator.IS_MISSING)
        .contains(comparison.operator());
  }

  private static boolean isExactAsABound(FieldComparison comparison) {
    return comparison.operator() != ComparisonOperator.IN
        && valuesOf(comparison).get(0).length < IndexEntries.VALUE_BYTES;
  }
}
