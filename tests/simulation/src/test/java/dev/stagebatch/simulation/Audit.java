package dev.stagebatch.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.simulation.model.Declaration;
import dev.stagebatch.simulation.model.State;
import dev.stagebatch.simulation.model.Timeline;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.verify.DatabaseVerifier;
import dev.stagebatch.store.verify.Finding;
import dev.stagebatch.store.verify.StoreRepair;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** The end of a run: once the trouble is over, all work must get done, and leave sound stores. */
final class Audit {
  private static final int MOST_ROUNDS = 5000;

  private final World world;

  private Audit(World world) {
    this.world = world;
  }

  static void run(World world) {
    Audit audit = new Audit(world);
    world.trace("audit");
    world.referees.forEach(audit::checkAnswers);
    verify(world);
    world.referees.forEach(audit::checkFollowers);
    // New nodes read their queues from the start, and have paused no store.
    world.cluster.restartAll();
    audit.finishAllWork();
    world.referees.forEach(audit::checkAtRest);
    verify(world);
  }

  /** Does what {@code stagebatch verify} does, with tiny thresholds. */
  static void verify(World world) {
    assertThat(findings(world)).as("the findings of verify").isEmpty();
  }

  /** Removes one link, if there is any. A repair must put back that, and touch nothing else. */
  static void damageAndRepair(World world) {
    String store = world.dice.among(world.referees).store;
    Storage database = world.cluster.database();
    List<byte[]> links =
        database.read(
            snapshot -> snapshot.first(Table.LINK.key(store).range(), 100, KeyValue::key));
    List<Edit> damage =
        links.isEmpty() ? List.of() : List.of(new Edit(world.dice.among(links), null, false));
    world.trace("repair of " + store + " after " + damage.size() + " lost links");
    database.write(
        store,
        Deadline.after(Duration.ofMinutes(5)),
        List.of(),
        (writer, values) -> {
          writer.write(damage);
          return true;
        });
    assertThat(findings(world)).hasSameSizeAs(damage);
    assertThat(StoreRepair.run(database, store, TinyThresholds.draw(world.dice), () -> {}))
        .contains(new StoreRepair.Summary(damage.size(), OptionalLong.empty()));
    verify(world);
  }

  private static List<Finding> findings(World world) {
    List<Finding> findings = new ArrayList<>();
    world
        .cluster
        .database()
        .read(
            snapshot -> {
              DatabaseVerifier verifier =
                  new DatabaseVerifier(snapshot, TinyThresholds.draw(world.dice));
              verifier.stores().forEach(store -> verifier.verify(store, findings::add, () -> {}));
              return true;
            });
    return findings;
  }

  private void checkAnswers(Referee store) {
    ReadActions reads = new ReadActions(world);
    HistoryActions history = new HistoryActions(world);
    new OperatorActions(world).checkExport(store);
    for (int i = 0; i < 5; i++) {
      reads.query(store);
      reads.total(store);
      reads.readThePast(store);
      history.readTrail(store);
    }
    history.findVersion(store);
    history.checkFeed(
        store,
        store.timeline.eventsAfter(0).stream()
            .filter(store::mayHaveExpired)
            .mapToLong(Timeline.Event::version)
            .max()
            .orElse(0));
  }

  /** A follower whose backlog is all kept must be able to handle it. */
  private void checkFollowers(Referee store) {
    for (String follower : BlockActions.FOLLOWERS) {
      if (store.unfinished().isEmpty()
          && store.timeline.hasFollower(follower)
          && store.timeline.backlogOf(follower).stream().noneMatch(store::mayHaveExpired)) {
        new BlockActions(world)
            .poll(
                store,
                new Actor(world, store, Api.PLAIN, RequestSizeLimit.DEFAULT),
                follower,
                tx -> {});
        assertThat(store.timeline.backlogOf(follower)).as("the backlog of %s", follower).isEmpty();
      }
    }
  }

  /** Work may leave more work that is due later, such as a record to forget. */
  private void finishAllWork() {
    for (int week = 0; week < 3; week++) {
      world.clock.move(world.settings.retention().plusDays(1));
      for (int round = 0; isAnyWorkDone(); round++) {
        assertThat(round).as("the rounds of background work").isLessThan(MOST_ROUNDS);
        world.clock.move(Duration.ofSeconds(1));
      }
      world.referees.forEach(this::finishExpiry);
    }
    assertThat(world.cluster.failingStores()).as("the stores whose background work fails").isZero();
  }

  private boolean isAnyWorkDone() {
    return Stream.of(Scheduler.Job.values())
        .filter(job -> job != Scheduler.Job.EXPIRE)
        .map(world.cluster::step)
        .toList()
        .contains(true);
  }

  /** A node starts to look for expired resources at every step, so the model says when to stop. */
  private void finishExpiry(Referee store) {
    for (int steps = 1; ; steps++) {
      world.cluster.step(Scheduler.Job.EXPIRE);
      List<String> left = store.timeline.now().expiredAt(world.clock.millis());
      if (left.isEmpty()) {
        return;
      }
      assertThat(steps).as("the steps that have not deleted %s", left).isLessThan(MOST_ROUNDS);
    }
  }

  private void checkAtRest(Referee store) {
    Store observed = world.cluster.observe(store.store);
    State state = store.timeline.state();
    assertThat(store.unfinished()).as("the unfinished batches").isEmpty();
    assertThat(observed.admin().indexes()).as("the indexes").allMatch(IndexStatus::ready);
    for (Declaration key : store.timeline.now().rules()) {
      assertThat(observed.admin().indexes())
          .filteredOn(index -> index.definition().name().equals(key.indexName()))
          .flatMap(IndexStatus::duplicates)
          .as("the duplicates of %s", key)
          .containsExactlyInAnyOrderElementsOf(key.duplicatesIn(state));
    }
    assertThat(store.timeline.now().expiredAt(world.clock.millis()))
        .as("what has expired")
        .isEmpty();
    if (state.version() > 0) {
      assertThatThrownBy(() -> observed.feed().commits(state.version() - 1))
          .hasMessageContaining("no longer kept");
    }
    new OperatorActions(world).checkExport(store);
  }
}
