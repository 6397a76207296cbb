package dev.stagebatch.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Commit;
import dev.stagebatch.History;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.simulation.model.Revision;
import dev.stagebatch.simulation.model.State;
import dev.stagebatch.simulation.model.Timeline;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Reads of the commits, and of one resource's changes. */
final class HistoryActions {
  private final World world;

  HistoryActions(World world) {
    this.world = world;
  }

  void readFeed(Referee store) {
    List<Long> versions = store.timeline.versions();
    checkFeed(store, versions.get(versions.size() - world.dice.mostlySmall(versions.size())));
  }

  void checkFeed(Referee store, long after) {
    History history = new Actor(world, store).client.history();
    int mark = store.timeline.mark();
    store.unlessExpiredAfter(
        after,
        () -> {
          List<Commit> commits = history.after(after).toList();
          store.checkAnswer(
              "the commits after " + after,
              commits.stream().map(Commit::version).toList(),
              mark,
              state ->
                  store.timeline.versions().stream()
                      .filter(version -> version > after && version <= state.version())
                      .toList());
          commits.forEach(commit -> checkCommit(world, store, commit));
        });
  }

  /** Asks for the version at the time of some commit, or a millisecond before or after it. */
  void findVersion(Referee store) {
    List<Timeline.Event> events = store.timeline.eventsAfter(0);
    long time =
        (events.isEmpty() ? world.clock.millis() : world.dice.among(events).time())
            + world.dice.below(3)
            - 1;
    History history = new Actor(world, store).client.history();
    int mark = store.timeline.mark();
    store.unlessExpiredAfter(
        store.timeline.versionAt(time, store.timeline.state()),
        () -> {
          long found = history.versionAt(Instant.ofEpochMilli(time));
          store.checkAnswer(
              "the version at " + time,
              found,
              mark,
              state -> store.timeline.versionAt(time, state));
        });
  }

  void readTrail(Referee store) {
    checkTrail(store, world.generator.key());
  }

  /**
   * The trail has no gap, and lacks only what may have expired or has come since it was asked for.
   */
  void checkTrail(Referee store, String key) {
    long version = store.timeline.state().version();
    List<Revision> seen =
        new ArrayList<>(
            new Actor(world, store)
                .client
                .history()
                .of(Api.PLAIN.typeOf(key), State.idOf(key))
                .map(Api::revision)
                .toList());
    Collections.reverse(seen);
    List<Revision> all = new ArrayList<>();
    for (Timeline.Event event : store.timeline.eventsAfter(0)) {
      List<Revision> own =
          event.revisions().stream().filter(each -> each.key().equals(key)).toList();
      all.addAll(own);
      if (!own.isEmpty() && event.version() <= version && !store.mayHaveExpired(event)) {
        assertThat(seen).as("the trail of %s", key).containsAll(own);
      }
    }
    assertThat(Collections.indexOfSubList(all, seen))
        .as("the place of %s in %s", seen, all)
        .isNotNegative();
  }

  /** Reads all of a commit, and compares it with the model's. */
  static void checkCommit(World world, Referee store, Commit commit) {
    List<String> keys = commit.keys().map(ResourceKey::toString).toList();
    List<Revision> revisions = new ArrayList<>();
    Api.TYPES.forEach(
        type -> commit.changes(Api.PLAIN.type(type)).map(Api::revision).forEach(revisions::add));
    world.check(
        () -> {
          Timeline.Event event = store.timeline.eventsAfter(commit.version() - 1).get(0);
          assertThat(
                  new Timeline.Event(
                      commit.version(),
                      commit.batchId(),
                      commit.time().toEpochMilli(),
                      event.follower(),
                      revisions,
                      false))
              .isEqualTo(event);
          assertThat(keys).isEqualTo(revisions.stream().map(Revision::key).toList());
        });
  }
}
