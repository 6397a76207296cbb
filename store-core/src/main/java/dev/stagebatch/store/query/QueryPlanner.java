package dev.stagebatch.store.query;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.ComparisonOperator;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.FieldPath;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.field.SortKey;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.index.IndexListing;
import dev.stagebatch.store.index.IndexSection;
import dev.stagebatch.store.layout.IdListing;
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

/** Works out the plans that are worth considering for a range. It reads nothing. */
public final class QueryPlanner {
  private static final int BOUNDED = 1;
  private static final int EQUAL = 2;
  private static final int REFERRING = 3;

  /** Each stretch holds about one resource. */
  private static final int UNIQUE = 100;

  private static final byte[] NO_HEAD = {};
  private static final KeyRange PRESENT = new KeyRange(NO_HEAD, SortableBytes.missing());

  private final String store;
  private final QuerySpec range;
  private final List<SortKey> order;
  private final List<Filter> conditions;

  /** The comparisons that every match meets. */
  private final List<FieldComparison> tests = new ArrayList<>();

  private QueryPlanner(String store, QuerySpec range) {
    this.store = store;
    this.range = range;
    this.order = SortPositions.keysOf(range);
    this.conditions = range.filter() == null ? List.of() : range.filter().conjuncts();
    conditions.stream()
        .filter(FieldComparison.class::isInstance)
        .map(FieldComparison.class::cast)
        .forEach(tests::add);
    range.where().forEach(each -> each.implied().ifPresent(tests::add));
  }

  /**
   * Returns the most promising plan first. Its rivals follow: the best of each other index that
   * narrows the search, and one that leaves less to sort.
   */
  public static List<QueryPlan> plans(String store, QuerySpec range, List<Index> indexes) {
    List<QueryPlan> all = new QueryPlanner(store, range).all(indexes);
    QueryPlan best = all.get(0);
    List<QueryPlan> kept = new ArrayList<>(List.of(best));
    if (best.strength() < UNIQUE && !(best.isInOrder() && best.isExact())) {
      for (QueryPlan plan : all) {
        if ((plan.strength() > 0 && kept.stream().noneMatch(each -> each.via().equals(plan.via())))
            || kept.stream().allMatch(each -> each.orderliness() < plan.orderliness())) {
          kept.add(plan);
        }
      }
    }
    return kept;
  }

  /** Tells whether the range has a condition or an order that none of the indexes helps with. */
  public static boolean lacksIndex(String store, QuerySpec range, List<Index> indexes) {
    return isScan(plans(store, range, indexes).get(0));
  }

  static boolean isScan(QueryPlan plan) {
    return plan.via().equals(QueryPlan.SCAN) && !(plan.isExact() && plan.isInOrder());
  }

  /** Returns an index that would serve the range, unless none can. */
  public static Optional<IndexDefinition> suggestion(QuerySpec range) {
    QueryPlanner planner = new QueryPlanner("", range);
    List<FieldPath> fields =
        Stream.of(
                planner.tests.stream().filter(QueryPlanner::isEquality).map(FieldComparison::field),
                planner.order.stream().map(SortKey::field),
                planner.tests.stream().map(FieldComparison::field))
            .flatMap(each -> each)
            .filter(field -> !field.equals(FieldPath.ID))
            .distinct()
            .limit(Limits.INDEX_FIELDS)
            .toList();
    return fields.isEmpty()
        ? Optional.empty()
        : Optional.of(new IndexDefinition(range.type(), fields, false));
  }

  private List<QueryPlan> all(List<Index> indexes) {
    List<QueryPlan> all = new ArrayList<>(List.of(byId()));
    if (range.targets() != null) {
      all.add(byReference(range.targets()));
    }
    for (Index index : indexes) {
      List<FieldComparison> equal = equalities(index.definition());
      for (int count = equal.size(); count >= 0; count--) {
        QueryPlan plan = byIndex(index, equal.subList(0, count));
        if (plan.isInOrder() || (!range.isPlain() && plan.strength() + plan.ordered() > 0)) {
          all.add(plan);
        }
      }
    }
    all.sort(
        Comparator.comparingInt(QueryPlan::strength)
            .thenComparingInt(QueryPlan::orderliness)
            .reversed());
    return all;
  }

  private QueryPlan byId() {
    ScanRange all = new ScanRange(new IdListing(store, range.type(), null), NO_HEAD, idTails());
    Optional<FieldComparison> named = equality(FieldPath.ID);
    boolean isBounded = !range.prefix().isEmpty() || !testsOf(FieldPath.ID).isEmpty();
    List<ScanRange> stretches =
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
        stretches,
        List.of(),
        List.of(),
        named.isPresent() ? UNIQUE : isBounded ? BOUNDED : 0,
        range.targets() == null && meetsAll(List.of()));
  }

  private QueryPlan byReference(List<ResourceKey> targets) {
    KeyRange tails = idTails();
    List<ScanRange> stretches =
        targets.stream()
            .distinct()
            .map(
                target -> new ScanRange(new IdListing(store, range.type(), target), NO_HEAD, tails))
            .toList();
    return plan(
        QueryPlan.REFERENCES, stretches, List.of(), List.of(), REFERRING, meetsAll(List.of()));
  }

  /** Fixes the index's first fields by the equalities, and bounds the next by its comparisons. */
  private QueryPlan byIndex(Index index, List<FieldComparison> equal) {
    List<FieldPath> fields = index.definition().fields();
    List<FieldPath> columns = fields.subList(equal.size(), fields.size());
    List<FieldComparison> bounds = columns.isEmpty() ? List.of() : testsOf(columns.get(0));
    KeyRange tails = columns.isEmpty() ? idTails() : tailsWithin(bounds, false);
    boolean fixesValues =
        columns.isEmpty()
            && equal.stream().allMatch(test -> test.operator() != ComparisonOperator.IS_MISSING);
    boolean byElement = fixesValues && fields.size() == 1;
    List<ScanRange> stretches = new ArrayList<>();
    for (ResourceListing listing :
        listings(index, IndexSection.VALUES, byElement ? IndexSection.ELEMENTS : null)) {
      heads(equal).forEach(head -> stretches.add(new ScanRange(listing, head, tails)));
    }
    List<ScanRange> arrays =
        listings(index, IndexSection.OTHER_ARRAYS, byElement ? null : IndexSection.ARRAYS).stream()
            .map(listing -> new ScanRange(listing, NO_HEAD, idTails()))
            .toList();
    List<FieldComparison> met = new ArrayList<>(equal);
    bounds.stream().filter(QueryPlanner::isExactAsABound).forEach(met::add);
    return plan(
        index.definition().toString(),
        stretches,
        arrays,
        columns,
        fixesValues && index.definition().unique() && arrays.isEmpty()
            ? UNIQUE
            : EQUAL * equal.size() + (bounds.isEmpty() ? 0 : BOUNDED),
        range.targets() == null
            && (columns.isEmpty() || range.prefix().isEmpty())
            && meetsAll(met));
  }

  private QueryPlan plan(
      String via,
      List<ScanRange> stretches,
      List<ScanRange> arrays,
      List<FieldPath> columns,
      int strength,
      boolean isExact) {
    boolean descending = order.get(0).descending();
    int ordered = 0;
    while (ordered < Math.min(columns.size(), order.size() - 1)
        && order.get(ordered).equals(new SortKey(columns.get(ordered), descending))) {
      ordered++;
    }
    if (ordered == columns.size()
        && order.get(ordered).equals(new SortKey(FieldPath.ID, descending))) {
      ordered++;
    }
    Snapshot.Direction direction =
        descending && ordered > 0 ? Snapshot.Direction.BACKWARD : Snapshot.Direction.FORWARD;
    return new QueryPlan(
        via, stretches, arrays, columns.size(), ordered, direction, strength, isExact);
  }

  private List<ResourceListing> listings(
      Index index, IndexSection first, @Nullable IndexSection second) {
    return Stream.of(first, second)
        .filter(
            section -> section == IndexSection.VALUES || (section != null && index.uses(section)))
        .<ResourceListing>map(section -> new IndexListing(store, index, requireNonNull(section)))
        .toList();
  }

  private boolean meetsAll(List<FieldComparison> met) {
    return range.where().isEmpty() && met.containsAll(conditions);
  }

  /** Returns those on the index's first fields, as long as their combinations are few enough. */
  private List<FieldComparison> equalities(IndexDefinition index) {
    List<FieldComparison> equal = new ArrayList<>();
    long heads = 1;
    for (FieldPath field : index.fields()) {
      Optional<FieldComparison> test = equality(field);
      heads *= test.map(each -> valuesOf(each).size()).orElse(0);
      if (test.isEmpty() || heads > Limits.IN_VALUES) {
        break;
      }
      equal.add(test.get());
    }
    return equal;
  }

  private Optional<FieldComparison> equality(FieldPath field) {
    return testsOf(field).stream()
        .filter(QueryPlanner::isEquality)
        .min(Comparator.comparingInt(test -> valuesOf(test).size()));
  }

  private List<FieldComparison> testsOf(FieldPath field) {
    return tests.stream().filter(test -> test.field().equals(field)).toList();
  }

  private KeyRange idTails() {
    return tailsWithin(testsOf(FieldPath.ID), true)
        .and(ScanRange.startingWith(range.prefix().getBytes(UTF_8)));
  }

  private static List<byte[]> heads(List<FieldComparison> equal) {
    List<byte[]> heads = List.of(NO_HEAD);
    for (FieldComparison test : equal) {
      heads =
          heads.stream()
              .flatMap(
                  head ->
                      valuesOf(test).stream()
                          .map(value -> SortableBytes.joined(head, IndexEntries.column(value))))
              .toList();
    }
    return heads;
  }

  private static KeyRange tailsWithin(List<FieldComparison> bounds, boolean isId) {
    return bounds.stream()
        .map(test -> tailsWithin(test, isId))
        .reduce(ScanRange.ANY_TAIL, KeyRange::and);
  }

  private static KeyRange tailsWithin(FieldComparison test, boolean isId) {
    List<byte[]> values = valuesOf(test);
    if (values.isEmpty() || (isId && test.operator() == ComparisonOperator.IS_MISSING)) {
      return new KeyRange(NO_HEAD, NO_HEAD);
    }
    byte[] first = isId ? SortableBytes.utf8Of(values.get(0)) : values.get(0);
    byte[] last = values.get(values.size() - 1);
    boolean isCut = !isId && first.length >= IndexEntries.VALUE_BYTES;
    KeyRange least = tailsOf(first, isId);
    return switch (test.operator()) {
      case IS, IN, IS_MISSING ->
          new KeyRange(least.from(), tailsOf(isId ? SortableBytes.utf8Of(last) : last, isId).to());
      case LESS_THAN -> new KeyRange(NO_HEAD, isCut ? least.to() : least.from());
      case AT_MOST -> new KeyRange(NO_HEAD, least.to());
      case GREATER_THAN -> new KeyRange(isCut ? least.from() : least.to(), PRESENT.to());
      case AT_LEAST -> new KeyRange(least.from(), PRESENT.to());
      case STARTS_WITH -> (isCut ? least : ScanRange.startingWith(first)).and(PRESENT);
    };
  }

  /** Returns the tails that start with the value, or with as much of it as an item keeps. */
  private static KeyRange tailsOf(byte[] value, boolean isId) {
    return ScanRange.startingWith(
        isId || value.length < IndexEntries.VALUE_BYTES
            ? SortableBytes.terminated(value)
            : Arrays.copyOf(value, IndexEntries.VALUE_BYTES));
  }

  private static List<byte[]> valuesOf(FieldComparison test) {
    return test.operator() == ComparisonOperator.IS_MISSING
        ? List.of(SortableBytes.missing())
        : test.values();
  }

  private static boolean isEquality(FieldComparison test) {
    return Set.of(ComparisonOperator.IS, ComparisonOperator.IN, ComparisonOperator.IS_MISSING)
        .contains(test.operator());
  }

  private static boolean isExactAsABound(FieldComparison test) {
    return test.operator() != ComparisonOperator.IN
        && valuesOf(test).get(0).length < IndexEntries.VALUE_BYTES;
  }
}
