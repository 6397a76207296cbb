package dev.stagebatch.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.simulation.model.Item;
import dev.stagebatch.simulation.model.Search;
import dev.stagebatch.simulation.model.Stored;
import java.util.List;

/** Reads outside a block, of the present and of the past. */
final class ReadActions {
  private final World world;
  private final Dice dice;

  ReadActions(World world) {
    this.world = world;
    this.dice = world.dice;
  }

  void lookUp(Referee store) {
    check(store, anyLookup());
  }

  void query(Referee store) {
    Search search = world.generator.search();
    if (search.followsThePresent()) {
      checkMovingStream(store, search);
    } else {
      check(store, dice.percent(75) ? Read.query(search) : Read.count(search));
    }
  }

  /** Each page comes from one version, and goes on after the last result of the page before. */
  void walkPages(Referee store) {
    Search drawn = world.generator.search();
    Search search = drawn.within(drawn.skip(), dice.mostlySmall(5));
    Actor actor = new Actor(world, store);
    world.trace(search.toString());
    store.unlessExpiredAfter(
        store.timeline.state().version(),
        () -> {
          int firstMark = store.timeline.mark();
          Item last = null;
          for (Query<Item> query = actor.api.query(search); query != null; ) {
            int mark = store.timeline.mark();
            Page<Item> page = actor.client.page(query);
            if (store.timeline.mark() == firstMark || !isTooLongForACursor(search, last)) {
              checkPage(store, mark, search, last, page);
            }
            last = page.values().stream().reduce((earlier, later) -> later).orElse(null);
            query = page.next().map(actor.api.query(search)::from).orElse(null);
          }
        });
  }

  void readThePast(Referee store) {
    List<Long> versions = store.timeline.versions();
    // One less is sometimes a version that a large batch has skipped.
    long version =
        Math.max(
            0, versions.get(versions.size() - dice.mostlySmall(versions.size())) - dice.below(2));
    Search search = world.generator.search();
    checkAt(
        store,
        version,
        dice.among(
            List.of(anyLookup(), Read.query(search), Read.query(search), Read.count(search))));
  }

  void checkAt(Referee store, long version, Read read) {
    Actor actor = new Actor(world, store);
    world.trace(read + " at " + version);
    store.unlessExpiredAfter(
        version,
        () ->
            assertThat(read.ask().apply(actor.client.history().at(version), actor.api))
                .as("%s at version %s", read, version)
                .isEqualTo(read.expected().apply(store.timeline.stateAt(version))));
  }

  void check(Referee store, Read read) {
    Actor actor = new Actor(world, store);
    int mark = store.timeline.mark();
    world.trace(read.toString());
    store.unlessExpiredAfter(
        store.timeline.state().version(),
        () ->
            store.checkAnswer(
                read, read.ask().apply(actor.client, actor.api), mark, read.expected()));
  }

  private Read anyLookup() {
    return dice.percent(40)
        ? Read.find(world.generator.key())
        : Read.findAll(
            world.generator.type(), dice.several(dice.mostlySmall(20), world.generator::id));
  }

  /** The manual lets a cursor pass over later writes that share its first 2,100 bytes. */
  private static boolean isTooLongForACursor(Search search, Item last) {
    return last != null
        && search.orders().stream()
            .flatMap(order -> last.valuesOf(order.field()).stream())
            .anyMatch(value -> value.toString().length() > 2100);
  }

  private static void checkPage(
      Referee store, int mark, Search search, Item last, Page<Item> page) {
    store.checkAnswer(
        "the page after " + last + " of " + search,
        List.of(page.values(), page.next().isPresent()),
        mark,
        state -> {
          List<Item> rest = search.resultsAfter(last, state);
          return List.of(
              rest.stream().limit(search.limit()).toList(), rest.size() > search.limit());
        });
  }

  /** Such a stream shows only what has been true, in order, and all that stayed true throughout. */
  private void checkMovingStream(Referee store, Search search) {
    Actor actor = new Actor(world, store);
    int mark = store.timeline.mark();
    world.trace(search.toString());
    List<Stored> seen =
        actor.client.queryVersioned(actor.api.query(search)).map(Api::stored).toList();
    List<String> ids = seen.stream().map(each -> each.item().id()).toList();
    List<List<Stored>> results =
        store.timeline.statesSince(mark).stream()
            .map(search.within(0, Search.NO_LIMIT)::resultsIn)
            .toList();
    assertThat(ids).as("%s", search).isSorted().doesNotHaveDuplicates();
    assertThat((long) seen.size()).isLessThanOrEqualTo(search.limit());
    assertThat(seen)
        .as("%s", search)
        .allMatch(each -> results.stream().anyMatch(result -> result.contains(each)));
    for (Stored each : results.get(0)) {
      boolean isPastTheLimit =
          seen.size() == search.limit() && each.item().id().compareTo(ids.get(ids.size() - 1)) > 0;
      if (!isPastTheLimit && results.stream().allMatch(result -> result.contains(each))) {
        assertThat(seen).as("%s", search).contains(each);
      }
    }
  }
}
