package dev.stagebatch.simulation.model;

import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * A query.
 *
 * @param targets if there are any, a result refers to one of these teams
 * @param criterion null for none
 */
public record Search(
    String type,
    String idPrefix,
    List<String> targets,
    Criterion criterion,
    List<Order> orders,
    long skip,
    long limit) {
  public static final long NO_LIMIT = Long.MAX_VALUE;

  public record Order(FieldSpec field, boolean isDescending) {}

  /**
   * A place in an order.
   *
   * @param values one for each ordering, and null where it is missing
   */
  public record Position(List<Object> values, String id) {
    @Override
    public String toString() {
      return values.stream().map(Item::shorten).toList() + " " + id;
    }
  }

  public static Search all(String type) {
    return new Search(type, "", List.of(), null, List.of(), 0, NO_LIMIT);
  }

  public Search within(long newSkip, long newLimit) {
    return new Search(type, idPrefix, targets, criterion, orders, newSkip, newLimit);
  }

  /** Returns the same query on other fields. */
  public Search withFields(UnaryOperator<FieldSpec> change) {
    return new Search(
        type,
        idPrefix,
        targets,
        criterion == null ? null : criterion.withFields(change),
        orders.stream()
            .map(each -> new Order(change.apply(each.field), each.isDescending))
            .toList(),
        skip,
        limit);
  }

  /** Tells whether each page of the stream, outside a block, comes from the newest version. */
  public boolean followsThePresent() {
    return criterion == null && orders.isEmpty() && skip == 0 && targets.size() < 2;
  }

  public List<Stored> resultsIn(State state) {
    return matches(state).skip(skip).limit(limit).toList();
  }

  /** Returns, without the limit, the results after a position. Null means the first page. */
  public List<Item> resultsAfter(Position last, State state) {
    Stream<Item> all = matches(state).map(Stored::item);
    return (last == null ? all.skip(skip) : all.filter(item -> compare(positionOf(item), last) > 0))
        .toList();
  }

  public Position positionOf(Item item) {
    return new Position(
        orders.stream().map(order -> order.field.singleValueIn(item)).toList(), item.id());
  }

  private Stream<Stored> matches(State state) {
    return state.ofType(type).values().stream()
        .filter(stored -> selects(stored.item()))
        .sorted((a, b) -> compare(positionOf(a.item()), positionOf(b.item())));
  }

  private boolean selects(Item item) {
    return item.id().startsWith(idPrefix)
        && (targets.isEmpty()
            || targets.stream().anyMatch(id -> item.refs().contains("team/" + id)))
        && (criterion == null || criterion.holdsFor(item));
  }

  /** A missing value is the greatest. Ties go by id, in the direction of the last order. */
  private int compare(Position a, Position b) {
    int sign = 1;
    for (int i = 0; i < orders.size(); i++) {
      sign = orders.get(i).isDescending ? -1 : 1;
      Object ofA = a.values.get(i);
      Object ofB = b.values.get(i);
      int difference =
          ofA == null || ofB == null
              ? Boolean.compare(ofA == null, ofB == null)
              : Criterion.compare(ofA, ofB);
      if (difference != 0) {
        return sign * difference;
      }
    }
    return sign * a.id().compareTo(b.id());
  }
}
