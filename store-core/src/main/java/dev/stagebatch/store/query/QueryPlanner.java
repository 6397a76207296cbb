package dev.stagebatch.store.query;

import static java.nio.charset.StandardCharsets.UTF_8;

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
import dev.stagebatch.store.layout.IdOrderedListing;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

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
   * Returns the most promising plan first. Alternatives may follow: the best plans of each index
   * that narrows the search, and plans that leave less to sort.
   */
  public static List<QueryPlan> plans(String store, QuerySpec spec, List<Index> indexes) {
    List<QueryPlan> all = new QueryPlanner(store, spec).all(indexes);
    QueryPlan best = all.get(0);
    List<QueryPlan> kept = new ArrayList<>(List.of(best));
    if (best.selectivity() < UNIQUE && !(best.isInOrder() && best.isExact())) {
      for (QueryPlan plan : all.subList(1, all.size())) {
        if ((plan.selectivity() > 0 && kept.stream().noneMatch(plan::isWorseUseOfTheSameIndex))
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

  /** Returns whether the suggested index would give just the matches in order, but these do not. */
  static boolean lacksIndexInOrder(String store, QuerySpec spec, List<Index> indexes) {
    Predicate<List<Index>> suffice =
        some ->
            plans(store, spec, some).stream().anyMatch(plan -> plan.isExact() && plan.isInOrder());
    return !suffice.test(indexes)
        && suffice.test(suggestion(spec).map(Index::planned).stream().toList());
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
                    .filter(ComparisonKeys::isEquality)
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
      if (!hasEveryMatch(index.definition())) {
        continue;
      }
      for (List<FieldComparison> equalities : waysToFix(index.definition())) {
        QueryPlan plan = byIndex(index, equalities);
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
        new ScanRange(
            new IdOrderedListing(store, spec.type(), null), ComparisonKeys.NO_HEAD, idTails());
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
                    new ScanRange(
                        new IdOrderedListing(store, spec.type(), target),
                        ComparisonKeys.NO_HEAD,
                        tails))
            .toList();
    return plan(QueryPlan.REFERENCES, ranges, List.of(), List.of(), REFERRING, meetsAll(List.of()));
  }

  /** Plans an index scan with fixed values for the first fields, and bounds on the next field. */
  private QueryPlan byIndex(Index index, List<FieldComparison> equalities) {
    List<FieldDefinition> fields = index.definition().fields();
    List<FieldDefinition> columns = fields.subList(equalities.size(), fields.size());
    List<FieldComparison> bounds = columns.isEmpty() ? List.of() : comparisonsOn(columns.get(0));
    KeyRange tails = columns.isEmpty() ? idTails() : ComparisonKeys.tailsWithin(bounds, false);
    boolean fixesValues =
        columns.isEmpty()
            && equalities.stream()
                .allMatch(each -> each.operator() != ComparisonOperator.IS_MISSING);
    IndexRanges ranges =
        new IndexRanges(store, index, equalities, !bounds.isEmpty(), tails, idTails());
    List<FieldComparison> met = new ArrayList<>(equalities);
    bounds.stream().filter(ComparisonKeys::isExactAsABound).forEach(met::add);
    return plan(
        index.definition().toString(),
        ranges.ordered,
        ranges.unordered,
        columns,
        fixesValues && index.definition().unique() && ranges.unordered.isEmpty()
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

  private boolean meetsAll(List<FieldComparison> met) {
    return spec.where().isEmpty() && met.containsAll(conditions);
  }

  /** A unique key with a condition serves only a query that repeats the condition. */
  private boolean hasEveryMatch(IndexDefinition index) {
    return index.where() == null
        || conditions.stream()
            .map(Filter::canonical)
            .toList()
            .containsAll(index.where().conjuncts());
  }

  /**
   * Returns the lists of equalities with which to try the index, longest first. An array can match
   * several equalities at once, as in {@code tags is "a" and tags is "b"}, and each of those is
   * tried.
   */
  private List<List<FieldComparison>> waysToFix(IndexDefinition index) {
    List<FieldComparison> most = equalities(index);
    List<List<FieldComparison>> ways = new ArrayList<>();
    for (int count = most.size(); count >= 0; count--) {
      ways.add(most.subList(0, count));
    }
    for (FieldComparison other : comparisons) {
      int field = index.fields().subList(0, most.size()).indexOf(other.field());
      if (field >= 0 && ComparisonKeys.isEquality(other) && !most.contains(other)) {
        List<FieldComparison> changed = new ArrayList<>(most);
        changed.set(field, other);
        if (ComparisonKeys.countHeads(changed) <= Limits.IN_VALUES) {
          ways.add(changed);
        }
      }
    }
    return ways;
  }

  /** Returns equalities on the index's leading fields, until they need too many key ranges. */
  private List<FieldComparison> equalities(IndexDefinition index) {
    List<FieldComparison> equalities = new ArrayList<>();
    for (FieldDefinition field : index.fields()) {
      Optional<FieldComparison> comparison = equality(field);
      if (comparison.isEmpty()) {
        break;
      }
      equalities.add(comparison.get());
      if (ComparisonKeys.countHeads(equalities) > Limits.IN_VALUES) {
        return equalities.subList(0, equalities.size() - 1);
      }
    }
    return equalities;
  }

  private Optional<FieldComparison> equality(FieldDefinition field) {
    return comparisonsOn(field).stream()
        .filter(ComparisonKeys::isEquality)
        .min(Comparator.comparingInt(comparison -> ComparisonKeys.valuesOf(comparison).size()));
  }

  private List<FieldComparison> comparisonsOn(FieldDefinition field) {
    return comparisons.stream().filter(comparison -> comparison.field().equals(field)).toList();
  }

  private KeyRange idTails() {
    return ComparisonKeys.tailsWithin(comparisonsOn(FieldDefinition.ID), true)
        .intersect(ScanRange.startingWith(spec.prefix().getBytes(UTF_8)));
  }
}
