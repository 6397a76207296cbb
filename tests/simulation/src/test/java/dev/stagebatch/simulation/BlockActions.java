package dev.stagebatch.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.StoreException;
import dev.stagebatch.Transaction;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.transaction.BlockTransaction;
import dev.stagebatch.simulation.model.FallbackUse;
import dev.stagebatch.simulation.model.FieldSpec;
import dev.stagebatch.simulation.model.Intent;
import dev.stagebatch.simulation.model.Item;
import dev.stagebatch.simulation.model.Search;
import dev.stagebatch.simulation.model.State;
import dev.stagebatch.simulation.model.Verdict;
import dev.stagebatch.simulation.model.Write;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Transaction blocks, by themselves and as the handlers of followers. */
final class BlockActions {
  static final List<String> FOLLOWERS = List.of("ledger", "mailer");

  private final World world;
  private final Dice dice;

  /** What a block throws when the seed has it change its mind. */
  private static final class SecondThoughts extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  BlockActions(World world) {
    this.world = world;
    this.dice = world.dice;
  }

  void runBlock(Referee store) {
    Actor actor = new Actor(world, store);
    List<Submission> sent = actor.connection.sent;
    try {
      actor.client.runInTransaction(
          tx -> {
            actor.intend(List.of());
            takeSteps(dice.mostlySmall(8), store, actor, tx);
          });
      int applied = actor.connection.intent.writes().isEmpty() ? 0 : 1;
      assertThat(sent).filteredOn(BlockActions::isCommitted).hasSize(applied);
    } catch (SecondThoughts e) {
      assertThat(sent).noneMatch(BlockActions::isCommitted);
    } catch (StoreException e) {
      actor.connection.checkTold(Api.verdictOf(e));
    }
  }

  void moveFollower(Referee store) {
    List<Long> versions = store.timeline.versions();
    move(
        store,
        dice.among(FOLLOWERS),
        versions.get(versions.size() - dice.mostlySmall(versions.size())));
  }

  void poll(Referee store) {
    String follower = dice.among(FOLLOWERS);
    if (!store.timeline.hasFollower(follower)) {
      move(store, follower, store.timeline.state().version());
      return;
    }
    Actor actor = new Actor(world, store);
    try {
      poll(store, actor, follower, tx -> takeSteps(dice.among(0, 0, 0, 1, 2), store, actor, tx));
    } catch (SecondThoughts e) {
      world.trace("the handler has thrown");
    } catch (HistoryExpiredException e) {
      // Another client may have moved the follower since, so any position may be the expired one.
      assertThat(store.timeline.eventsAfter(0)).anyMatch(store::mayHaveExpired);
      move(store, follower, store.timeline.state().version());
    } catch (StoreException e) {
      actor.connection.checkTold(Api.verdictOf(e));
    }
  }

  /** Polls once. The handler counts each commit in the store, and then does something more. */
  void poll(Referee store, Actor actor, String follower, Consumer<Transaction> more) {
    actor.intend(List.of()).ofFollower(follower);
    long versionBefore = store.timeline.state().version();
    int movesBefore = store.timeline.moves();
    List<Long> runs = new ArrayList<>();
    int handled =
        actor
            .client
            .history()
            .follower(follower)
            .poll(
                Duration.ZERO,
                (commit, tx) -> {
                  if (tx.pending().operations().isEmpty()) { // a new block, or a new attempt
                    actor.intend(List.of()).ofFollower(follower);
                  }
                  world.trace(follower + " handles version " + commit.version());
                  runs.add(commit.version());
                  actor.connection.intent.startHandling(commit.version());
                  HistoryActions.checkCommit(world, store, commit);
                  count(store, actor, follower, tx);
                  more.accept(tx);
                  actor.connection.intent.finishHandling(commit.version());
                });
    assertThat(actor.connection.sent)
        .filteredOn(each -> each.verdict instanceof Verdict.Applied)
        .flatMap(each -> each.intent.handledVersions())
        .as("the commits that %s has handled", follower)
        .hasSize(handled);
    List<String> own = actor.connection.sent.stream().map(each -> each.id).toList();
    // A commit whose own writes are rejected is handled again, and may then write something else.
    boolean wasACommitRejected =
        actor.connection.sent.stream()
            .filter(each -> each.intent.handledVersions().size() == 1)
            .anyMatch(
                each ->
                    each.verdict instanceof Verdict.Rejected
                        || each.verdict instanceof Verdict.ConditionFailed
                        || each.hasASecondExpiry);
    if (store.timeline.eventsAfter(versionBefore).stream()
            .allMatch(event -> own.contains(event.batchId()))
        && store.timeline.moves() == movesBefore + handled
        && !wasACommitRejected) {
      assertThat(runs).as("the runs of a handler that nobody has disturbed").hasSize(handled);
    }
  }

  private void move(Referee store, String follower, long position) {
    Actor actor = new Actor(world, store);
    actor.intend(List.of()).ofFollower(follower).movingTo(position);
    store.unlessExpiredAfter(
        position, () -> actor.client.history().follower(follower).startAfter(position));
  }

  private void count(Referee store, Actor actor, String follower, Transaction tx) {
    String key = "tally/" + follower;
    Item zero = new Item(follower, null, null, 0L, List.of(), List.of(), "");
    Item first = new Item(follower, null, null, 1L, List.of(), List.of(), "");
    Write add = new Write.Add(key, FieldSpec.AMOUNT, 1);
    write(
        actor,
        tx,
        dice.percent(30)
            ? List.of(new Write.CreateIfAbsent(key, zero), add)
            : List.of(find(store, actor, tx, key).isEmpty() ? new Write.Create(key, first) : add));
  }

  private void takeSteps(int steps, Referee store, Actor actor, Transaction tx) {
    for (int i = 0; i < steps; i++) {
      switch (dice.below(27)) {
        case 0 -> throw new SecondThoughts();
        case 1, 2 -> runNested(store, actor, tx);
        case 3, 4, 5, 6 -> find(store, actor, tx, world.generator.key());
        case 7 ->
            observe(
                store,
                actor,
                tx,
                Read.findAll(
                    world.generator.type(),
                    dice.several(dice.mostlySmall(12), world.generator::id)));
        case 8, 9, 10, 11 -> observe(store, actor, tx, Read.query(search(store, actor)));
        case 12 -> observe(store, actor, tx, Read.count(search(store, actor)));
        case 13, 14 -> observe(store, actor, tx, world.generator.totals(search(store, actor)));
        case 15, 16 -> set(store, actor, tx);
        case 17 -> deleteAll(store, actor, tx);
        case 18 -> actor.client.nextNumber(world.generator.sequence());
        case 19 -> flush(store, actor, tx);
        default -> write(actor, tx, world.generator.writes(store.timeline.now(), 6));
      }
    }
  }

  /** A follower's pending writes are only a part of its intent, so its handlers do not flush. */
  private void flush(Referee store, Actor actor, Transaction tx) {
    Intent intent = actor.connection.intent;
    if (intent.follower() != null) {
      return;
    }
    world.trace("flush");
    int mark = store.timeline.mark();
    try {
      ((StoreClient) actor.client).flush(((BlockTransaction) tx).attempt());
      store.checkFlush(intent, mark, verdict -> verdict instanceof Verdict.Applied);
    } catch (BatchRejectedException | ConditionFailedException e) {
      world.note(Coverage.Case.FLUSH_REJECTED);
      store.checkFlush(intent, mark, Api.verdictOf(e)::equals);
    } catch (BatchStateException e) {
      if (!String.valueOf(e.getMessage()).contains("cannot register the expiry")) {
        throw e;
      }
      store.checkHasMetAnotherExpiry(intent, mark, Set.of());
    }
  }

  private void set(Referee store, Actor actor, Transaction tx) {
    Write.Assign write = world.generator.assignment();
    boolean knowsReferences = dice.percent(50);
    Read isFound =
        new Read(
            write.toString(),
            (reads, api) -> api.set(tx, write, knowsReferences),
            state -> state.find(write.key()).isPresent());
    if ((Boolean) observe(store, actor, tx, isFound)) {
      actor.connection.intent.writes().add(write);
    }
  }

  /** The call returns only a count, so the pending operations tell which resources it has found. */
  private void deleteAll(Referee store, Actor actor, Transaction tx) {
    Search drawn = search(store, actor);
    // Most calls have a limit, or stores would stay small.
    Search search = dice.percent(75) ? drawn.within(drawn.skip(), dice.mostlySmall(3)) : drawn;
    List<Write> deletes = new ArrayList<>();
    Read found =
        new Read(
            "delete all of " + search,
            (reads, api) -> {
              int before = tx.pending().operations().size();
              long count = tx.deleteAll(api.query(search));
              tx.pending().operations().stream()
                  .skip(before)
                  .forEach(op -> deletes.add(new Write.Delete(op.key().toString(), null)));
              assertThat(count).isEqualTo(deletes.size());
              return deletes.stream().map(delete -> State.idOf(delete.key())).toList();
            },
            state -> search.resultsIn(state).stream().map(each -> each.item().id()).toList());
    observe(store, actor, tx, found);
    actor.connection.intent.writes().addAll(deletes);
  }

  private Search search(Referee store, Actor actor) {
    Search search = world.generator.searchAfter(actor.connection.intent.writes());
    world.noteFallbacks(
        search,
        store.timeline.state().seenAfter(actor.connection.intent.writes()),
        FallbackUse.BLOCK_READ_BY_FORMER_PATH,
        FallbackUse.BLOCK_READ_BY_DEFAULT);
    return search;
  }

  private void runNested(Referee store, Actor actor, Transaction tx) {
    List<Write> writes = actor.connection.intent.writes();
    int savepoint = writes.size();
    try {
      tx.runInTransaction(
          nested -> {
            takeSteps(2, store, actor, nested);
            if (dice.percent(50)) {
              throw new SecondThoughts();
            }
          });
    } catch (SecondThoughts e) {
      world.trace("rollback to " + savepoint);
      writes.subList(savepoint, writes.size()).clear();
    }
  }

  private Optional<?> find(Referee store, Actor actor, Transaction tx, String key) {
    return (Optional<?>) observe(store, actor, tx, Read.find(key));
  }

  /** At any time, all that a block has read must be true of one state that the store has had. */
  private Object observe(Referee store, Actor actor, Transaction tx, Read read) {
    world.trace(read.toString());
    Intent intent = actor.connection.intent;
    Object answer = read.ask().apply(tx, actor.api);
    intent.observe(read.toString(), answer, read.expected());
    world.check(
        () -> {
          List<Optional<String>> stale =
              store.timeline.statesSince(intent.startMark()).stream()
                  .map(intent::staleReadIn)
                  .toList();
          assertThat(stale)
              .as("what is wrong with the block's reads, in each state")
              .contains(Optional.empty());
        });
    return answer;
  }

  private void write(Actor actor, Transaction tx, List<Write> writes) {
    world.trace(writes.toString());
    tx.apply(actor.api.request(writes).build());
    actor.connection.intent.writes().addAll(writes);
  }

  private static boolean isCommitted(Submission sent) {
    return sent.route != Submission.Route.DRY_RUN && sent.verdict instanceof Verdict.Applied;
  }
}
