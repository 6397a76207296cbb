package dev.stagebatch.simulation;

import dev.stagebatch.store.scheduler.Scheduler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;

/** Chooses what happens next. Each seed leaves some kinds of action out, and favours others. */
final class Workload {
  final Consumer<Referee> obstacle;
  final Consumer<Referee> bystander;
  final Consumer<Referee> rescue;
  private final World world;
  private final Dice dice;
  private final List<Consumer<Referee>> writes = new ArrayList<>();
  private final List<Consumer<Referee>> actions = new ArrayList<>();
  private final Consumer<Referee> wrongTime;
  private final int longJumps;

  Workload(World world) {
    this.world = world;
    this.dice = world.dice;
    BatchActions batches = new BatchActions(world);
    BlockActions blocks = new BlockActions(world);
    ReadActions reads = new ReadActions(world);
    HistoryActions history = new HistoryActions(world);
    OperatorActions operator = new OperatorActions(world);
    writes.addAll(Collections.nCopies(12, as("batch", batches::execute)));
    offer(writes, 8, "block", blocks::runBlock);
    offer(writes, 4, "poll", blocks::poll);
    offer(writes, 2, "undo", batches::undo);
    offer(writes, 1, "revert", batches::revert);
    offer(writes, 2, "repeat", batches::repeat);
    offer(writes, 5, "crowd", batches::crowd);
    actions.addAll(writes);
    obstacle = as("obstacle", batches::obstruct);
    bystander = as("bystander", batches::standBy);
    rescue = as("rescue", batches::rescue);
    writes.addAll(Collections.nCopies(4, obstacle));
    offer(actions, 4, "staging", batches::stage);
    offer(actions, 2, "dry run", batches::dryRun);
    offer(actions, 2, "numbers", batches::drawNumbers);
    offer(actions, 3, "lookup", reads::lookUp);
    offer(actions, 8, "query", reads::query);
    offer(actions, 4, "totals", reads::total);
    offer(actions, 3, "paging", reads::walkPages);
    offer(actions, 6, "read of the past", reads::readThePast);
    offer(actions, 2, "feed", history::readFeed);
    offer(actions, 2, "version at a time", history::findVersion);
    offer(actions, 2, "trail", history::readTrail);
    offer(actions, 1, "move of a follower", blocks::moveFollower);
    offer(actions, 2, "inspection", operator::inspect);
    offer(actions, 2, "drop of an index", operator::dropIndex);
    offer(actions, dice.percent(30) ? 1 : 0, "drop", operator::dropStore);
    offer(
        actions,
        16,
        "background work",
        store -> world.cluster.step(dice.among(List.of(Scheduler.Job.values()))));
    offer(
        actions,
        4,
        "clock jump",
        store -> world.clock.move(Duration.ofMillis(dice.below(15_000) - 3000)));
    offer(actions, 1, "restart", store -> world.cluster.restart(world.cluster.anyNode()));
    wrongTime = as("commit with the wrong time", batches::commitWithTheWrongTime);
    longJumps = dice.among(0, 2, 8);
  }

  void anyAction(Referee store) {
    dice.among(actions).accept(store);
  }

  void anyWrite(Referee store) {
    dice.among(writes).accept(store);
  }

  /** Does what no request in flight could be expected to outlive. */
  void betweenActions() {
    if (dice.percent(longJumps)) {
      Duration jump = Duration.ofHours(dice.among(2, 30, 200));
      world.trace("clock jump of " + jump);
      world.clock.move(jump);
    }
    if (!world.climate.clockError().isZero() && dice.percent(8)) {
      world.withoutTrouble(() -> wrongTime.accept(dice.among(world.referees)));
    }
    if (dice.percent(15)) {
      world.cluster.restart(world.cluster.anyNode()); // mostly for the sake of other thresholds
    }
    if (dice.percent(1)) {
      world.cluster.restartAll();
    }
    if (dice.percent(4)) {
      Audit.verify(world);
    } else if (dice.percent(1)) {
      Audit.damageAndRepair(world);
    }
  }

  private void offer(
      List<Consumer<Referee>> choices, int weight, String name, Consumer<Referee> action) {
    choices.addAll(Collections.nCopies(weight * dice.among(0, 1, 1, 1, 2), as(name, action)));
  }

  private Consumer<Referee> as(String name, Consumer<Referee> action) {
    return store -> {
      world.trace("* " + name + " in " + store.store);
      action.accept(store);
    };
  }
}
