package dev.stagebatch.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.MyClient;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.simulation.model.Intent;
import dev.stagebatch.simulation.model.Item;
import dev.stagebatch.simulation.model.Revision;
import dev.stagebatch.simulation.model.State;
import dev.stagebatch.simulation.model.Verdict;
import dev.stagebatch.simulation.model.Write;
import dev.stagebatch.store.scheduler.Scheduler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Batches that are sent whole, staged by hand, tried, repeated, undone and reverted. */
final class BatchActions {
  private static final int MOST_WRITES = 30;

  private final World world;
  private final Dice dice;
  private final List<NamedBatch> named = new ArrayList<>();
  private int ids;

  private record NamedBatch(
      Referee store, String id, long time, Actor sender, List<Write> writes) {}

  BatchActions(World world) {
    this.world = world;
    this.dice = world.dice;
  }

  void execute(Referee store) {
    Actor actor = new Actor(world, store);
    List<Write> writes = writes(store);
    BatchRequest.Builder request = actor.api.request(writes);
    if (dice.percent(60)) {
      String id = "batch-" + ids++;
      named.add(new NamedBatch(store, id, world.clock.millis(), actor, writes));
      request.id(id);
    }
    execute(store, actor, writes, request.build());
  }

  /** Has several batches arrive together. */
  void crowd(Referee store) {
    crowd(store, 2 + dice.below(4));
  }

  /** Sends one write that gets in the way of a batch which is not decided yet. */
  void obstruct(Referee store) {
    List<Write> undecided =
        store.unfinished().stream()
            .filter(each -> each.intent != null)
            .flatMap(each -> each.intent.writes().stream())
            .toList();
    executeWhole(store, world.generator.obstacle(undecided, store.timeline.state()));
  }

  /** Takes away the time of a resource that has expired, or makes another refer to it. */
  void rescue(Referee store) {
    String key = dice.among(store.timeline.now().expiredAt(world.clock.millis()));
    Item timeless = new Item(State.idOf(key), null, null, null, List.of(), List.of(), "");
    executeWhole(
        store,
        dice.percent(60)
            ? List.of(new Write.Put(key, timeless, null))
            : world.generator.obstacle(
                List.of(new Write.Delete(key, null)), store.timeline.state()));
  }

  /** Changes a resource that other actions seldom touch. */
  void standBy(Referee store) {
    Item item = new Item("y", null, null, (long) dice.below(1000), List.of(), List.of(), "");
    executeWhole(store, List.of(new Write.Put("user/y", item, null)));
  }

  /**
   * Commits while the clock is far off. Housekeeping runs then only if it is behind: to a clock
   * that is ahead, everything has rightly expired.
   */
  void commitWithTheWrongTime(Referee store) {
    Duration error = world.climate.clockError();
    world.note(error.isNegative() ? Coverage.Case.CLOCK_BEHIND : Coverage.Case.CLOCK_AHEAD);
    world.clock.beWrongBy(
        error,
        () -> {
          for (int i = dice.mostlySmall(4); i > 0; i--) {
            Actor actor = new Actor(world, store, Api.PLAIN, RequestSizeLimit.DEFAULT);
            Item item = new Item("y", null, null, (long) ids, List.of(), List.of(), "");
            List<Write> writes = List.of(new Write.Put("user/y", item, null));
            execute(store, actor, writes, actor.api.request(writes).id("dated-" + ids++).build());
            if (error.isNegative() && dice.percent(50)) {
              world.clock.move(Duration.ofMillis(dice.below(3000)));
              world.cluster.step(Scheduler.Job.HOUSEKEEPING);
            }
          }
        });
  }

  /** Sends a batch again, which may have finished, been given up, or still be on its way. */
  void repeat(Referee store) {
    recent(store)
        .ifPresent(
            batch -> {
              Actor actor = new Actor(world, store, batch.sender.api, batch.sender.requestSize);
              actor.intend(batch.writes);
              Verdict told =
                  Api.verdictOf(
                      () ->
                          actor.client.executeBatchRequest(
                              actor.api.request(batch.writes).id(batch.id).build()));
              assertThat(told)
                  .as("the repeat of %s", batch.id)
                  .isEqualTo(store.verdictOf(batch.id));
            });
  }

  void undo(Referee store) {
    recent(store)
        .ifPresent(
            batch -> {
              if (store.verdictOf(batch.id) instanceof Verdict.Applied applied) {
                store.unlessExpiredAfter(applied.version() - 1, () -> undo(store, batch.id));
              }
            });
  }

  void revert(Referee store) {
    List<Long> versions = store.timeline.versions();
    long version = versions.get(versions.size() - dice.mostlySmall(versions.size()));
    world.trace("to version " + version);
    store.unlessExpiredAfter(version, () -> revert(store, version));
  }

  /** The connection checks each number, also one whose reply is lost. */
  void drawNumbers(Referee store) {
    MyClient client = new Actor(world, store).client;
    for (int i = dice.mostlySmall(3); i > 0; i--) {
      client.nextNumber(world.generator.sequence());
    }
  }

  void dryRun(Referee store) {
    Actor actor = new Actor(world, store);
    Intent intent = actor.intend(writes(store));
    Verdict told =
        Api.verdictOf(() -> actor.client.dryRun(actor.api.request(intent.writes()).build()));
    if (told instanceof Verdict.Discarded && !actor.connection.sent.isEmpty()) {
      assertThat(actor.connection.sent).anyMatch(each -> told.equals(each.verdict));
    } else {
      store.checkDryRun(intent, told, intent.startMark());
    }
  }

  /** Appends parts, and then awaits the batch, or leaves it submitted, discarded or unfinished. */
  void stage(Referee store) {
    Actor actor = new Actor(world, store);
    String id = "staged-" + ids++;
    StagedBatch staged = actor.client.staged(id);
    List<Write> all = writes(store);
    Intent intent = actor.intend(List.of());
    try {
      do {
        int done = intent.writes().size();
        List<Write> part = all.subList(done, Math.min(all.size(), done + dice.mostlySmall(10)));
        intent.writes().addAll(part);
        assertThat(staged.append(actor.api.request(part).build()).operationCount())
            .isEqualTo(intent.writes().size());
        if (dice.percent(10)) {
          Verdict told = Api.verdictOf(staged::dryRun);
          assertThat(actor.connection.sent).anyMatch(each -> told.equals(each.verdict));
        }
      } while (intent.writes().size() < all.size());
      if (dice.percent(85)) {
        staged.submit();
        if (dice.percent(50)) {
          actor.connection.checkTold(Api.verdictOf(staged::await));
        }
      }
    } catch (BatchStateException e) {
      assertThat(store.verdictOf(id)).isEqualTo(Api.verdictOf(e));
    }
    if (dice.percent(15)) {
      assertThat(staged.discard().state() == BatchState.COMPLETED)
          .isEqualTo(store.verdictOf(id) instanceof Verdict.Applied);
    }
  }

  private void executeWhole(Referee store, List<Write> writes) {
    Actor actor = new Actor(world, store, Api.PLAIN, RequestSizeLimit.DEFAULT);
    execute(store, actor, writes, actor.api.request(writes).build());
  }

  private void crowd(Referee store, int batches) {
    Actor actor =
        new Actor(world, store, new Api(world.generator.declarations()), RequestSizeLimit.DEFAULT);
    actor.connection.company = batches > 1 ? () -> crowd(store, batches - 1) : null;
    List<Write> writes = writes(store);
    execute(store, actor, writes, actor.api.request(writes).build());
  }

  private void undo(Referee store, String batchId) {
    Actor actor = new Actor(world, store, Api.PLAIN, new RequestSizeLimit(world.drawThresholds()));
    long askedAt = store.timeline.state().version();
    BatchRequest request = actor.client.history().undo(batchId);
    List<Write> opposites =
        store.timeline.eventsAfter(0).stream()
            .filter(event -> event.batchId().equals(batchId))
            .flatMap(event -> event.revisions().stream())
            .map(each -> each.opposite(isDeletedAgain(store, each, askedAt, request)))
            .toList();
    if (execute(store, actor, opposites, request) instanceof Verdict.Applied
        && !opposites.isEmpty()) {
      world.note(Coverage.Case.UNDONE);
    }
  }

  /**
   * A deletion that came while the request was being built may count or not, so the request tells.
   */
  private static boolean isDeletedAgain(
      Referee store, Revision undone, long askedAt, BatchRequest request) {
    boolean expectsAVersion =
        request.operations().stream()
            .anyMatch(
                op -> op.key().toString().equals(undone.key()) && ((Op) op).expectedVersion() > 0);
    return store.timeline.eventsAfter(undone.version()).stream()
        .flatMap(event -> event.revisions().stream())
        .filter(later -> later.key().equals(undone.key()) && later.after() == null)
        .anyMatch(deletion -> deletion.version() <= askedAt || expectsAVersion);
  }

  /** The request must be the model's for some state during the call. It is then applied. */
  private void revert(Referee store, long version) {
    Actor actor = new Actor(world, store, Api.PLAIN, new RequestSizeLimit(world.drawThresholds()));
    int mark = store.timeline.mark();
    BatchRequest request = actor.client.history().revertTo(version);
    List<List<Write>> right =
        store.timeline.statesSince(mark).stream()
            .map(state -> store.timeline.revertTo(version, state))
            .toList();
    List<Write> writes =
        right.stream()
            .filter(each -> outline(actor.api.request(each).build()).equals(outline(request)))
            .findFirst()
            .orElseThrow(
                () ->
                    new AssertionError(
                        "The revert is " + outline(request) + ", not one of " + right));
    if (execute(store, actor, writes, request) instanceof Verdict.Applied && !writes.isEmpty()) {
      world.note(Coverage.Case.REVERTED);
    }
  }

  private static List<String> outline(BatchRequest request) {
    return request.operations().stream()
        .map(op -> op.kind() + " " + op.key() + "@" + ((Op) op).expectedVersion())
        .toList();
  }

  private Verdict execute(Referee store, Actor actor, List<Write> writes, BatchRequest request) {
    world.trace(actor.intend(writes).toString());
    Verdict told = Api.verdictOf(() -> actor.client.executeBatchRequest(request));
    if (request.id().isPresent()) {
      assertThat(told).isEqualTo(store.verdictOf(request.id().get()));
    } else {
      actor.connection.checkTold(told);
    }
    return told;
  }

  private List<Write> writes(Referee store) {
    return world.generator.writes(store.timeline.now(), MOST_WRITES);
  }

  /** Picks one of the store's last named batches, whose outcome the store must still know. */
  private Optional<NamedBatch> recent(Referee store) {
    named.removeIf(
        batch -> world.clock.hasShown(world.settings.retention().minusDays(1), batch.time));
    List<NamedBatch> own = named.stream().filter(batch -> batch.store.equals(store)).toList();
    return own.isEmpty()
        ? Optional.empty()
        : Optional.of(own.get(own.size() - dice.mostlySmall(own.size())));
  }
}
