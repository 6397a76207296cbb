package dev.stagebatch.contract.history;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.Effect;
import dev.stagebatch.History;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.contract.support.Threads;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The past at real sizes, and what is refused. */
@OnEveryStorage
class HistoryTest extends Contract {
  private static final ResourceType<String> TEXT =
      ResourceType.of("text", String.class, text -> text.substring(0, 1));

  @Test
  void aSumRunsOnceAndIsRightBesideSixteenWriters() {
    int accounts = LONG ? 200_000 : 5_000;
    Item[] items = numbered(accounts);
    put(items);
    AtomicInteger attempts = new AtomicInteger();
    AtomicBoolean done = new AtomicBoolean();
    Semaphore transfers = new Semaphore(0);

    List<Long> sums =
        Threads.map(
            17,
            thread -> {
              Random random = new Random(thread);
              while (thread > 0 && !done.get()) {
                transfer(
                    items[random.nextInt(1000)].id(), items[random.nextInt(1000, accounts)].id());
                transfers.release();
              }
              try {
                return thread > 0
                    ? 0L
                    : client.executeInTransaction(
                        tx -> {
                          attempts.incrementAndGet();
                          return tx.query(ALL)
                              .mapToLong(
                                  each -> {
                                    if (each.id()
                                        .endsWith("0000")) { // so that writers surely overtake it
                                      transfers.drainPermits();
                                      transfers.acquireUninterruptibly(32);
                                    }
                                    return each.n();
                                  })
                              .sum();
                        });
              } finally {
                done.set(true);
              }
            });

    assertThat(sums.get(0)).isEqualTo(accounts * (accounts - 1L) / 2);
    assertThat(attempts).hasValue(1);
  }

  @Test
  void manyPagesAtAVersionAreWholeAfterMassChanges() {
    put(item("p", 0), item("q", 0));
    Item[] children = numbered(1300, "p");
    long version = put(children);
    BatchRequest.Builder upheaval = batch();
    for (int i = 0; i < children.length; i++) {
      String id = children[i].id();
      upheaval.write(ITEM, item(id + "+", 0, "p"));
      var unused =
          i < 700 || i % 3 == 0
              ? upheaval.delete(ITEM, id)
              : upheaval.write(ITEM, item(id, -1, i % 3 == 1 ? "p" : "q"));
    }
    String batchId = execute(upheaval).batchId();

    Reads then = client.history().at(version);
    assertThat(then.query(ALL.idStartsWith("n"))).containsExactly(children);
    assertThat(then.query(ALL.referencing(ITEM, "p"))).containsExactly(children);
    assertThat(then.query(ALL.referencing(ITEM, "q"))).isEmpty();
    assertThat(then.findAll(ITEM, Stream.of(children).map(Item::id).toList()).values())
        .containsExactly(children);
    Commit commit = client.history().after(version).findFirst().orElseThrow();
    assertThat(commit.keys().map(ResourceKey::id).toList()).hasSize(2600).isSorted();
    assertThat(commit.changes(ITEM).flatMap(change -> change.before().stream()))
        .containsExactly(children);

    client.apply(client.history().undo(batchId));
    assertThat(client.query(ALL.referencing(ITEM, "p"))).containsExactly(children);
  }

  @Test
  void aRangeWithALongHistoryOfRemovalsIsRightAtARecentVersion() {
    put(item("p", 0));
    Item[] queue = numbered(2000, "p");
    put(queue);
    BatchRequest.Builder done = batch();
    Stream.of(queue).limit(1600).forEach(each -> done.delete(ITEM, each.id()));
    long version = execute(done).version();
    BatchRequest.Builder more = batch(item("n01999", 0));
    Stream.of(queue).skip(1600).limit(300).forEach(each -> more.delete(ITEM, each.id()));
    execute(more);
    client.delete(ITEM, "n01950");

    List<Item> left = List.of(queue).subList(1600, 2000);
    assertThat(client.history().at(version).query(ALL.idStartsWith("n"))).isEqualTo(left);
    assertThat(client.history().at(version).query(ALL.referencing(ITEM, "p"))).isEqualTo(left);
    assertThat(client.history().at(version).query(ALL.limit(1))).isEqualTo(left.subList(0, 1));
  }

  @Test
  void largeValuesAndLongTrailsComeInPages() {
    List<String> values =
        IntStream.range(0, 5).mapToObj(i -> "x" + i + "-".repeat(400_000)).toList();
    values.forEach(value -> client.write(TEXT, value));
    client.delete(TEXT, "x");
    Threads.run(
        10, thread -> IntStream.range(0, 26).forEach(i -> put(item("hot", thread * 100L + i))));

    assertThat(client.history().at(2).find(TEXT, "x")).contains(values.get(1));
    assertThat(
            client
                .history()
                .of(TEXT, "x")
                .map(change -> change.after().map(values::indexOf).orElse(-1)))
        .containsExactly(-1, 4, 3, 2, 1, 0);
    assertThat(
            client
                .history()
                .after(0)
                .flatMap(commit -> commit.changes(TEXT))
                .flatMap(change -> change.before().stream()))
        .isEqualTo(values);
    assertThat(client.history().of(ITEM, "hot").map(change -> change.commit().version()))
        .isEqualTo(LongStream.range(0, 260).mapToObj(i -> 266 - i).toList());
    assertThat(client.history().after(0).map(Commit::version))
        .isEqualTo(LongStream.rangeClosed(1, 266).boxed().toList());
  }

  @Test
  void theChangesOfManySmallCommitsTakeOneRequest() {
    IntStream.range(0, 20).forEach(i -> put(item("a", i)));
    List<String> calls = new ArrayList<>();

    Stream<Commit> commits = tapped((method, arguments) -> calls.add(method)).history().after(0);
    put(item("a", -1));

    assertThat(commits.flatMap(commit -> commit.changes(ITEM))).hasSize(20);
    assertThat(calls).containsExactly("commits", "changes");
  }

  @Test
  void aResourcesChangesComeWithTheirCommitsInOneRequest() {
    put(item("a", 1));
    put(item("other", 1));
    execute(batch(item("a", 2), item("b", 2)));
    client.delete(ITEM, "a");
    List<Commit> all = client.history().after(0).toList();
    List<String> calls = new ArrayList<>();

    List<Commit> commits =
        tapped((method, arguments) -> calls.add(method))
            .history()
            .of(ITEM, "a")
            .map(Change::commit)
            .toList();

    assertThat(commits)
        .map(Commit::toString)
        .isEqualTo(Stream.of(3, 2, 0).map(i -> all.get(i).toString()).toList());
    assertThat(calls).containsExactly("resourceHistory");
    assertThat(commits.get(1).keys()).containsExactly(ITEM.key("a"), ITEM.key("b"));
    assertThat(all.get(2).changes(ITEM).map(Change::commit))
        .containsExactly(all.get(2), all.get(2));
  }

  @Test
  void aCommitIsABatchThatRaisedTheVersion() {
    Instant start = Instant.now().minusMillis(1);
    put(item("a", 1));
    String unchanged = execute(batch(item("a", 1))).batchId();
    execute(batch().delete(ITEM, "a").write(ITEM, item("a", 1)));
    execute(batch(item("b", 1)).delete(ITEM, "b"));

    List<Commit> commits = client.history().after(1).toList();

    assertThat(client.history().version()).isEqualTo(3);
    assertThat(commits.get(0).changes(ITEM))
        .extracting(Change::effect, Change::before, Change::after)
        .containsExactly(
            tuple(Effect.UPDATED, Optional.of(item("a", 1)), Optional.of(item("a", 1))));
    assertThat(commits.get(1).keys()).isEmpty();
    assertThat(commits.get(1).time()).isBetween(start, Instant.now());
    assertThat(commits.get(1).author()).isEmpty();
    assertThat(client.history().undo(unchanged)).isEqualTo(batch().build());
  }

  @Test
  void anUndoIsRejectedOnceOneOfItsResourcesHasChanged() {
    put(item("gone", 1), item("kept", 1));
    String batchId = execute(batch(item("kept", 2), item("new", 2)).delete(ITEM, "gone")).batchId();
    put(item("gone", 3), item("kept", 3), item("new", 3));

    assertThat(rejection(client.history().undo(batchId).toBuilder()).violations())
        .extracting(Violation::kind)
        .containsExactly(
            Violation.Kind.VERSION_MISMATCH,
            Violation.Kind.VERSION_MISMATCH,
            Violation.Kind.VERSION_MISMATCH);
  }

  @Test
  void anUndoIsRejectedOnceWhatItDeletedHasComeAndGoneAgain() {
    put(item("again", 1), item("once", 1));
    String first = execute(batch().delete(ITEM, "again").delete(ITEM, "once")).batchId();
    put(item("again", 2));
    String second = execute(batch().delete(ITEM, "again")).batchId();

    assertThat(rejection(client.history().undo(first).toBuilder()).violations())
        .extracting(Violation::kind, Violation::key)
        .containsExactly(tuple(Violation.Kind.VERSION_MISMATCH, ITEM.key("again")));
    client.apply(client.history().undo(second));
    assertThat(stored()).containsExactly(item("again", 2));
  }

  @Test
  void onlyACompletedBatchCanBeUndone() {
    client.staged("open").append(batch(item("a", 1)).build());
    storeOf(client).batches().dryRunStaged("open", "run");
    client.staged("run").await();
    rejection(batch(item("a", 1, "missing")).id("rejected"));
    assertThatThrownBy(() -> client.history().undo("run")).isInstanceOf(BatchStateException.class);
    put(item("b", 1));

    for (String id : List.of("open", "run", "rejected", "unknown")) {
      assertThatThrownBy(() -> client.history().undo(id))
          .isInstanceOf(BatchStateException.class)
          .hasMessageContaining(id);
    }
  }

  @Test
  void aFutureVersionIsRefused() {
    put(item("a", 1));
    History history = client.history();

    for (Runnable call :
        List.<Runnable>of(
            () -> history.at(2).find(ITEM, "a"),
            () -> ids(history.at(2), ALL),
            () -> history.after(2),
            () -> history.follower("f").startAfter(2))) {
      assertThatThrownBy(call::run)
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessageContaining("has not reached version 2: it is at 1");
    }
    assertThatThrownBy(() -> history.at(-1)).isInstanceOf(IllegalArgumentException.class);
  }

  private void transfer(String from, String to) {
    other.runInTransaction(
        tx -> {
          tx.write(ITEM, get(tx, from).plus(-1));
          tx.write(ITEM, get(tx, to).plus(1));
        });
  }
}
