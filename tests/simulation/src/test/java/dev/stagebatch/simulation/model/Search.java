package dev.stagebatch.simulation.model;

import java.util.List;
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

  public record Order(String field, boolean isDescending) {}

  public static Search all(String type) {
    return new Search(type, "", List.of(), null, List.of(), 0, NO_LIMIT);
  }

  public Search within(long newSkip, long newLimit) {
    return new Search(type, idPrefix, targets, criterion, orders, newSkip, newLimit);
  }

  /** Tells whether each page of the stream, outside a block, comes from the newest version. */
  public boolean followsThePresent() {
    return criterion == null && orders.isEmpty() && skip == 0 && targets.size() < 2;
  }

  public List<Stored> resultsIn(State state) {
    return matches(state).skip(skip).limit(limit).toList();
  }

  /**
   * Returns, without the limit, the results that follow a page's last. Null means the first page.
   */
  public List<Item> resultsAfter(Item last, State state) {
    Stream<Item> all = matches(state).map(Stored::item);
    return (last == null ? all.skip(skip) : all.filter(item -> compare(item, last) > 0)).toList();
  }

  private Stream<Stored> matches(State state) {
    return state.ofType(type).values().stream()
        .filter(stored -> selects(stored.item()))
        .sorted((a, b) -> compare(a.item(), b.item()));
  }

  private boolean selects(Item item) {
    return item.id().startsWith(idPrefix)
        && (targets.isEmpty()
            || targets.stream().anyMatch(id -> item.refs().contains("team/" + id)))
        && (criterion == null || criterion.holdsFor(item));
  }

  /** A missing value is the greatest. Ties go by id, in the direction of the last order. */
  private int compare(Item a, Item b) {
    int sign = 1;
    for (Order order : orders) {
      sign = order.isDescending ? -1 : 1;
      List<?> ofA = a.valuesOf(order.field);
      List<?> ofB = b.valuesOf(order.field);
      int difference =
          ofA.isEmpty() || ofB.isEmpty()
              ? ofB.size() - ofA.size()
              : Criterion.compare(ofA.get(0), ofB.get(0));
      if (difference != 0) {
        return sign * difference;
      }
    }
    return sign * a.id().compareTo(b.id());
  }
}
