package dev.stagebatch.internal.totals;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.ExactNumbers;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.resource.StoredResource;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Computes an {@link Aggregation} from a query's matches, in any order and in bounded memory.
 *
 * <p>For example, take posts grouped by {@code tags}, with the sum of {@code likes}. The post
 * {@code {"tags":["a","b","a"],"likes":3}} adds one resource and 3 likes to the group "a", and the
 * same to "b". A post without likes adds only a resource, and a post without tags adds nothing.
 */
public final class Aggregator {

  private static final byte[] ONLY_GROUP = {};

  private final @Nullable FieldDefinition groupBy;
  private final @Nullable FieldDefinition sum;
  private final Set<String> exceptIds;
  private final NavigableMap<byte[], ResultGroup> groups = new TreeMap<>(SortableBytes.ORDER);
  private long keyBytes;

  /** Signals that the groups or a sum exceed a limit. The message holds no stored data. */
  public static final class ResultTooLargeException extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    ResultTooLargeException(String message) {
      super(message);
    }
  }

  public Aggregator(Aggregation aggregation) {
    this.groupBy = aggregation.groupBy();
    this.sum = aggregation.sum();
    this.exceptIds = aggregation.exceptIds();
  }

  /** Computes the groups from a query's fetched results. */
  public static List<ResultGroup> groupsOf(
      Aggregation aggregation, Stream<StoredResource> results) {
    Aggregator aggregator = new Aggregator(aggregation);
    results.forEachOrdered(found -> aggregator.add(found.key().id(), found.json()));
    return aggregator.groups();
  }

  /** Adds a resource that matches the query. */
  public void add(String id, String json) {
    FieldDefinition field = groupBy;
    if (exceptIds.contains(id)) {
      return;
    } else if (field == null) {
      addTo(ONLY_GROUP, () -> "null", 1, totalsOf(json));
      return;
    }
    Map<byte[], String> distinct = new TreeMap<>(SortableBytes.ORDER);
    field.forEachValue(
        id,
        json,
        (value, text) -> {
          distinct.putIfAbsent(value, text);
          checkGroups(distinct.size());
        });
    NumberTotals totals = distinct.isEmpty() ? NumberTotals.NONE : totalsOf(json);
    distinct.forEach(
        (value, text) -> addTo(value, () -> field.kind().canonicalJson(text), 1, totals));
  }

  /** Adds a group that another aggregator has computed from other resources. */
  public void add(ResultGroup group) {
    byte[] value = groupBy == null ? ONLY_GROUP : requireNonNull(groupBy.kind().encode(group.key));
    addTo(value, () -> group.key, group.resources, group.totals);
  }

  /** Returns the groups in the ascending order of their keys. */
  public List<ResultGroup> groups() {
    List<ResultGroup> all = new ArrayList<>();
    for (ResultGroup group : groups.values()) {
      NumberTotals totals = group.totals.withoutTrailingZeros();
      if (ExactNumbers.isTooLongForASum(totals.sum())) {
        throw sumTooLong();
      }
      all.add(new ResultGroup(group.key, group.resources, totals));
    }
    return all;
  }

  private void addTo(byte[] value, Supplier<String> key, long resources, NumberTotals totals) {
    ResultGroup known = groups.get(value);
    if (known != null) {
      groups.put(value, known.plus(resources, totals));
      return;
    }
    checkGroups(groups.size() + 1);
    keyBytes += value.length;
    if (keyBytes > Limits.GROUP_KEY_BYTES) {
      throw new ResultTooLargeException(
          "The distinct values of %s take more than 4 MiB. Narrow the query, or group by a shorter field."
              .formatted(groupBy));
    }
    groups.put(value, new ResultGroup(key.get(), resources, totals));
  }

  private NumberTotals totalsOf(String json) {
    NumberTotals[] totals = {NumberTotals.NONE};
    if (sum != null) {
      sum.forEachNumber(
          json,
          text -> {
            BigDecimal number = ExactNumbers.parse(text);
            if (number == null) {
              throw sumTooLong();
            }
            totals[0] = totals[0].plus(NumberTotals.of(number));
          });
    }
    return totals[0];
  }

  private void checkGroups(int count) {
    if (count > Limits.GROUPS) {
      throw new ResultTooLargeException(
          "Grouping by %s gives more than 10,000 groups. Narrow the query, or group by another field."
              .formatted(groupBy));
    }
  }

  private ResultTooLargeException sumTooLong() {
    return new ResultTooLargeException(
        "The sum of %s needs more than 1,000 digits. Leave out the huge or tiny numbers with a condition."
            .formatted(sum));
  }
}
