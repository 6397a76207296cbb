package dev.stagebatch.internal.field;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A query condition with JSON constants. {@code toString} omits the constants, for safe logs. */
public sealed interface Filter permits FieldComparison, Filter.Junction, Filter.Negation {
  boolean matches(String id, String json);

  int comparisons();

  void write(JsonOut out);

  void addTo(BytesOut hashed);

  /**
   * Returns this filter with the constants of each {@code in} sorted. A {@code Set} may list them
   * in another order in each process, which must not give a unique key another identity.
   */
  Filter canonical();

  /** Returns this filter with its constants, as part of the name of a unique key. */
  String nameInIndex();

  static Filter read(JsonIn in) {
    return FilterParser.read(in, 1);
  }

  /** Splits this filter into parts that must all match for this filter to match. */
  default List<Filter> conjuncts() {
    return List.of(this);
  }

  /** Combines two filters with AND if {@code all}, else with OR, without needless nesting. */
  static Filter join(boolean all, Filter left, Filter right) {
    return new Junction(
        all,
        Stream.of(left, right)
            .flatMap(
                side ->
                    side instanceof Junction same && same.all == all
                        ? same.parts.stream()
                        : Stream.of(side))
            .toList());
  }

  static int checkComparisons(int count) {
    if (count > Limits.COMPARISONS) {
      throw new IllegalArgumentException(
          "A condition may have at most 100 comparisons, but this has "
              + count
              + ". in() counts as one.");
    }
    return count;
  }

  /** The AND of its parts if {@code all} is true, and otherwise their OR. */
  record Junction(boolean all, List<Filter> parts) implements Filter {
    public Junction {
      if (parts.isEmpty()) {
        throw new IllegalArgumentException("\"and\" and \"or\" take at least one condition.");
      }
      checkComparisons(parts.stream().mapToInt(Filter::comparisons).sum());
    }

    @Override
    public boolean matches(String id, String json) {
      for (Filter part : parts) {
        if (part.matches(id, json) != all) {
          return !all;
        }
      }
      return all;
    }

    @Override
    public int comparisons() {
      return parts.stream().mapToInt(Filter::comparisons).sum();
    }

    @Override
    public List<Filter> conjuncts() {
      return all
          ? parts.stream().flatMap(part -> part.conjuncts().stream()).toList()
          : List.of(this);
    }

    @Override
    public void write(JsonOut out) {
      out.begin().name(word()).list(parts, (each, part) -> part.write(each)).end();
    }

    @Override
    public void addTo(BytesOut hashed) {
      hashed.string(word()).int32(parts.size());
      parts.forEach(part -> part.addTo(hashed));
    }

    @Override
    public Filter canonical() {
      return new Junction(all, parts.stream().map(Filter::canonical).toList());
    }

    @Override
    public String nameInIndex() {
      return joined(Filter::nameInIndex);
    }

    @Override
    public String toString() {
      return joined(String::valueOf);
    }

    private String joined(Function<Filter, String> text) {
      return parts.stream().map(text).collect(Collectors.joining(" " + word() + " ", "(", ")"));
    }

    private String word() {
      return all ? "and" : "or";
    }
  }

  record Negation(Filter negated) implements Filter {
    @Override
    public boolean matches(String id, String json) {
      return !negated.matches(id, json);
    }

    @Override
    public int comparisons() {
      return negated.comparisons();
    }

    @Override
    public void write(JsonOut out) {
      negated.write(out.begin().name("not"));
      out.end();
    }

    @Override
    public void addTo(BytesOut hashed) {
      negated.addTo(hashed.string("not"));
    }

    @Override
    public Filter canonical() {
      return new Negation(negated.canonical());
    }

    @Override
    public String nameInIndex() {
      return "not " + negated.nameInIndex();
    }

    @Override
    public String toString() {
      return "not " + negated;
    }
  }
}
