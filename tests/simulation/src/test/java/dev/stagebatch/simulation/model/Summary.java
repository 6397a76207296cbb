package dev.stagebatch.simulation.model;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/** The totals of a field. The numbers are text, so that a trailing zero is a difference. */
public record Summary(
    long count, String sum, Optional<String> min, Optional<String> max, Optional<String> average) {

  public static Summary of(List<Stored> results, FieldSpec field) {
    List<BigDecimal> numbers =
        results.stream()
            .flatMap(stored -> field.valuesIn(stored.item()).stream())
            .map(number -> BigDecimal.valueOf((Long) number))
            .toList();
    Optional<BigDecimal> sum = numbers.stream().reduce(BigDecimal::add);
    return new Summary(
        numbers.size(),
        text(sum.orElse(BigDecimal.ZERO)),
        numbers.stream().min(Comparator.naturalOrder()).map(Summary::text),
        numbers.stream().max(Comparator.naturalOrder()).map(Summary::text),
        sum.map(
            all -> text(all.divide(BigDecimal.valueOf(numbers.size()), MathContext.DECIMAL128))));
  }

  /** Returns each value of the field, in ascending order, with a figure for those that have it. */
  public static List<Map.Entry<Object, Object>> ofGroups(
      List<Stored> results, FieldSpec group, Function<List<Stored>, Object> figure) {
    Map<Object, List<Stored>> groups = new TreeMap<>(Criterion::compare);
    for (Stored stored : results) {
      group.valuesIn(stored.item()).stream()
          .distinct()
          .forEach(value -> groups.computeIfAbsent(value, first -> new ArrayList<>()).add(stored));
    }
    return groups.entrySet().stream()
        .map(each -> Map.entry(each.getKey(), figure.apply(each.getValue())))
        .toList();
  }

  private static String text(BigDecimal number) {
    return number.stripTrailingZeros().toPlainString();
  }
}
