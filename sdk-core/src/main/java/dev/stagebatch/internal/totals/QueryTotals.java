package dev.stagebatch.internal.totals;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Field;
import dev.stagebatch.Totals;
import dev.stagebatch.internal.binding.FieldBinder;
import dev.stagebatch.internal.field.FieldDefinition;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Implements the totals and groups of {@code Reads} for one query.
 *
 * @param binder checks a field against the query's type
 * @param source computes an aggregation over the query's results
 */
public record QueryTotals(
    Function<Field<?>, FieldBinder.Bound> binder, Function<Aggregation, List<ResultGroup>> source) {

  public Totals totals(Field<? extends Number> field) {
    List<ResultGroup> groups =
        source.apply(new Aggregation(null, bind(field, "field").path(), Set.of()));
    return groups.isEmpty() ? NumberTotals.NONE : groups.get(0).totals;
  }

  public <K> Map<K, Long> countBy(Field<K> group) {
    return byKey(group, null, each -> each.resources);
  }

  public <K> Map<K, Totals> totalsBy(Field<K> group, Field<? extends Number> field) {
    return byKey(group, bind(field, "field").path(), each -> each.totals);
  }

  @SuppressWarnings("unchecked") // K is the field's class, to which GroupKeys converts
  private <K, V> Map<K, V> byKey(
      Field<K> group, @Nullable FieldDefinition sum, Function<ResultGroup, V> value) {
    FieldBinder.Bound bound = bind(group, "group");
    Map<K, V> byKey = new LinkedHashMap<>();
    for (ResultGroup each : source.apply(new Aggregation(bound.path(), sum, Set.of()))) {
      byKey.put((K) GroupKeys.toFieldClass(bound, each.key), value.apply(each));
    }
    return Collections.unmodifiableMap(byKey);
  }

  private FieldBinder.Bound bind(Field<?> field, String parameter) {
    return binder.apply(requireNonNull(field, parameter));
  }
}
