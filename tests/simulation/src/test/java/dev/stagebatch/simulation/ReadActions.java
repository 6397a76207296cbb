package dev.stagebatch.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.simulation.model.FallbackUse;
import dev.stagebatch.simulation.model.Item;
import dev.stagebatch.simulation.model.Search;
import dev.stagebatch.simulation.model.State;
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
    world.noteFallbacks(
        search,
        store.timeline.state(),
        FallbackUse.QUERY_BY_FORMER_PATH,
        FallbackUse.QUERY_BY_DEFAULT);
    if (search.followsThePresent()) {
      checkMovingStream(store, search);
    } else {
      check(store, dice.percent(75) ? Read.query(search) : Read.count(search));
    }
  }

  /** Totals with a limit may be added up from a stream that follows the present, so have none. */
  void total(Referee store) {
    Search search = world.generator.search();
    check(
        store,
        dice.percent(25)
            ? Read.explain(search)
            : world.generator.totals(
                search.followsThePresent() ? search.within(0, Search.NO_LIMIT) : search));
  }

  /**
   * Each page comes from one version, and goes on after the last result of the page before. A
   * deploy in between may give the fields other former paths and defaults.
   */
  void walkPages(Referee store) {
    Search first = searchWithPages(store.timeline.state());
    Actor actor = new Actor(world, store);
    world.trace(first.toString());
    world.noteFallbacks(
        first,
        store.timeline.state(),
        FallbackUse.QUERY_BY_FORMER_PATH,
        FallbackUse.QUERY_BY_DEFAULT);
    store.unlessExpiredAfter(
        store.timeline.state().version(),
        () -> {
          int firstMark = store.timeline.mark();
          Search search = first;
          Search.Position last = null;
          for (Query<Item> query = actor.api.query(search); query != null; ) {
            int mark = store.timeline.mark();
            Page<Item> page = actor.client.page(query);
            if (store.timeline.mark() == firstMark || !isTooLongForACursor(last)) {
              checkPage(store, mark, search, last, page);
            }
            last =
                page.values().stream()
                    .reduce((earlier, later) -> later)
                    .map(search::positionOf)
                    .orElse(null);
            if (page.next().isPresent() && !isTooLongForACursor(last)) {
              search = afterADeploy(search);
            }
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
    if (dice.percent(25)) {
      checkAt(store, version, anyLookup());
      return;
    }
    world.noteFallbacks(
        search,
        store.timeline.stateAt(version),
        FallbackUse.PAST_READ_BY_FORMER_PATH,
        FallbackUse.PAST_READ_BY_DEFAULT);
    checkAt(store, version, dice.percent(67) ? Read.query(search) : Read.count(search));
    if (dice.percent(30)) {
      checkAt(store, version, world.generator.totals(search));
    }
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

  /** Most queries fit one page, so it tries a few. */
  private Search searchWithPages(State state) {
    for (int tries = 1; ; tries++) {
      Search drawn = world.generator.search();
      int limit = dice.mostlySmall(5);
      if (tries == 4 || drawn.resultsAfter(null, state).size() > limit) {
        return drawn.within(drawn.skip(), limit);
      }
    }
  }

  private Search afterADeploy(Search search) {
    Search next = search.withFields(world.generator::redeclared);
    if (!next.equals(search)) {
      world.note(Coverage.Case.CURSOR_OF_ANOTHER_DECLARATION);
      world.trace(next.toString());
    }
    return next;
  }

  private Read anyLookup() {
    return dice.percent(40)
        ? Read.find(world.generator.key())
        : Read.findAll(
            world.generator.type(), dice.several(dice.mostlySmall(20), world.generator::id));
  }

  /** The manual lets a cursor pass over later writes that share its first 2,100 bytes. */
  private static boolean isTooLongForACursor(Search.Position last) {
    return last != null
        && last.values().stream().anyMatch(value -> String.valueOf(value).length() > 2100);
  }

  private static void checkPage(
      Referee store, int mark, Search search, Search.Position last, Page<Item> page) {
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
