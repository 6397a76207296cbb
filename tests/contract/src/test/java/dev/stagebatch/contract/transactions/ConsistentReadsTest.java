package dev.stagebatch.contract.transactions;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Resources;
import dev.stagebatch.StoreException;
import dev.stagebatch.Transaction;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.VerbatimCodec;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** No attempt, not even one that is thrown away, sees a state that did not exist. */
@OnEveryDeployment
class ConsistentReadsTest extends Contract {
  private final AtomicInteger attempts = new AtomicInteger();

  @Test
  void aResourceThatWasRemovedSinceIsNotSeenAbsentBesideOlderReads() {
    put(item("x", 1));

    assertNeverTorn(tx -> tx.find(ITEM, "x").isPresent(), batch().delete(ITEM, "x"));
  }

  @Test
  void aResourceThatWasCreatedSinceIsNotSeenBesideOlderReads() {
    assertNeverTorn(tx -> tx.find(ITEM, "x").isPresent(), batch(item("x", 1)));
    assertNeverTorn(tx -> ids(tx, ALL.idStartsWith("y")), batch(item("y", 1)));
  }

  @Test
  void aRangeThatAResourceHasLeftSinceIsNotSeenBesideOlderReads() {
    put(
        item("p", 0),
        item("a", 7, "p"),
        item("b", 7, "p"),
        item("c", 7, "p"),
        item("d", 7, "p"),
        item("e", 7, "p"));

    assertNeverTorn(tx -> ids(tx, ALL.idStartsWith("a")), batch().delete(ITEM, "a"));
    assertNeverTorn(tx -> ids(tx, ALL.referencing(ITEM, "p")), batch(item("b", 7)));
    assertNeverTorn(tx -> ids(tx, ALL.where("n", 7)), batch(item("b", 8)));
    assertNeverTorn(tx -> ids(tx, ALL.referencing(ITEM, "p").limit(1)), batch().delete(ITEM, "c"));
    assertNeverTorn(
        tx -> ids(tx, ALL.referencing(ITEM, "p").where("n", 7)), batch(item("d", 8, "p")));
    assertNeverTorn(tx -> ids(tx, ALL.referencing(ITEM, "p").where("n", 7)), batch(item("e", 7)));
  }

  @Test
  void anAbsenceThatCameAndWentIsNotMixedWithTheStateBetween() {
    put(item("y", 1));
    AtomicInteger reads = new AtomicInteger();
    // "x" exists exactly while "y" is 2. It goes again just after any given request.
    for (int moment = 1; moment <= 5; moment++) {
      int removeAt = moment;
      AtomicBoolean counting = new AtomicBoolean();
      reads.set(0);
      Runnable appear =
          once(
              () -> {
                put(item("x", 0), item("y", 2));
                counting.set(true);
              });
      Runnable vanish = () -> other.apply(batch(item("y", 3)).delete(ITEM, "x").build());

      tapped(
              (method, arguments) -> {
                if (counting.get() && reads.incrementAndGet() == removeAt) {
                  vanish.run();
                }
              })
          .runInTransaction(
              tx -> {
                tx.findAll(ITEM, List.of("a", "b", "c", "d", "e", "f"));
                boolean present =
                    removeAt % 2 == 0
                        ? tx.find(ITEM, "x").isPresent()
                        : !ids(tx, ALL.idStartsWith("x")).isEmpty();
                appear.run();
                assertThat(get(tx, "y").n() == 2).isEqualTo(present);
              });
      vanish.run();
    }
  }

  @Test
  void anAttemptMovesOnToANewerStateIfWhatItReadStillHolds() {
    put(numbered(7));

    Item late =
        client.executeInTransaction(
            tx -> {
              attempts.incrementAndGet();
              Stream.of(numbered(7)).forEach(each -> get(tx, each.id()));
              put(item("late", 1));
              return get(tx, "late");
            });

    assertThat(late).isEqualTo(item("late", 1));
    assertThat(attempts).hasValue(1);
  }

  @Test
  void whatARetryFetchedAheadIsDroppedWhenItMovesOnToANewerState() {
    put(item("a", 0), item("b", 0), item("c", 0));

    client.runInTransaction(
        tx -> {
          tx.write(ITEM, item("result", get(tx, "a").n()));
          if (attempts.incrementAndGet() == 1) {
            get(tx, "b");
            put(item("a", 1));
          } else {
            put(item("b", 2), item("c", 2));
            assertThat(List.of(get(tx, "c").n(), get(tx, "b").n())).containsExactly(2L, 2L);
          }
        });

    assertThat(attempts).hasValue(2);
  }

  @Test
  void aBlockThatOnlyReadsRunsOnceAtItsOwnVersion() {
    put(item("a", 1), item("b", 1), item("c", 1, "a"));

    List<Object> seen =
        client.executeInTransaction(
            tx -> {
              attempts.incrementAndGet();
              get(tx, "a");
              other.apply(
                  batch(item("a", 2), item("b", 2), item("d", 2, "a")).delete(ITEM, "c").build());
              return List.of(get(tx, "b"), ids(tx, ALL), ids(tx, ALL.referencing(ITEM, "a")));
            });

    assertThat(seen).containsExactly(item("b", 1), List.of("a", "b", "c"), List.of("c"));
    assertThat(attempts).hasValue(1);
  }

  @Test
  void anOutdatedBlockReadsOnAndRunsAgainOnlyIfItWrites() {
    put(item("a", 1), item("b", 1));
    Runnable rival = once(() -> put(item("a", 2), item("b", 2)));
    List<Long> sums = new ArrayList<>();

    client.runInTransaction(
        tx -> {
          long a = get(tx, "a").n();
          rival.run();
          sums.add(a + get(tx, "b").n());
          tx.write(ITEM, item("sum", sums.get(sums.size() - 1)));
        });

    assertThat(sums).containsExactly(2L, 4L);
    assertThat(get(other, "sum").n()).isEqualTo(4);
  }

  @Test
  void aDoomedAttemptIsRunAgainWhateverItReturnsOrThrows() throws IOException {
    put(item("a", 0), item("b", 0));

    String result =
        withNoHistory()
            .executeInTransaction(
                tx -> {
                  if (attempts.incrementAndGet() == 3) {
                    return "sound";
                  }
                  doom(tx);
                  assertThatThrownBy(() -> tx.find(ITEM, "a")).isInstanceOf(StoreException.class);
                  assertThatThrownBy(() -> ids(tx, ALL)).isInstanceOf(StoreException.class);
                  tx.write(ITEM, item("doomed", 1));
                  if (attempts.get() == 1) {
                    return "doomed";
                  }
                  throw new IOException();
                });

    assertThat(result).isEqualTo("sound");
    assertThat(other.find(ITEM, "doomed")).isEmpty();
  }

  @Test
  void anErrorEndsEvenADoomedAttempt() {
    put(item("a", 0), item("b", 0));
    Error error = new StackOverflowError();

    assertThatThrownBy(
            () ->
                withNoHistory()
                    .runInTransaction(
                        tx -> {
                          attempts.incrementAndGet();
                          doom(tx);
                          throw error;
                        }))
        .isSameAs(error);
    assertThat(attempts).hasValue(1);
  }

  private MyClient withNoHistory() {
    return tapped(
        (method, arguments) -> {
          if (arguments[0] instanceof ReadByKeysRequest lookup
              && lookup.consistency().at() != null) {
            throw new HistoryExpiredException("Gone.", Long.MAX_VALUE);
          }
        });
  }

  private void doom(Transaction tx) {
    String unread = "b" + attempts;
    put(get(tx, "a").plus(1), item(unread, 1));
    assertThatThrownBy(() -> tx.find(ITEM, unread)).isInstanceOf(StoreException.class);
  }

  /** The change comes with a new mark, so the old mark must never be seen beside its result. */
  private void assertNeverTorn(Function<Resources, Object> read, BatchRequest.Builder change) {
    ResourceType<String> mark = VerbatimCodec.as("mark", "m");
    other.write(mark, "0");
    List<Object> before = List.of("0", read.apply(other));
    Runnable rival = once(() -> other.apply(change.write(mark, "1").build()));
    List<List<Object>> seen = new ArrayList<>();

    client.runInTransaction(
        tx -> {
          String first = tx.find(mark, "m").orElseThrow();
          rival.run();
          seen.add(List.of(first, read.apply(tx)));
        });

    List<Object> after = List.of("1", read.apply(other));
    assertThat(after.get(1)).isNotEqualTo(before.get(1));
    assertThat(seen).isNotEmpty().isSubsetOf(List.of(before, after));
  }
}
