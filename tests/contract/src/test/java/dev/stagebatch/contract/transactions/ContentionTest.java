package dev.stagebatch.contract.transactions;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.MyClient;
import dev.stagebatch.Resources;
import dev.stagebatch.Transaction;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass(name = "{0}")
@EnumSource(
    value = Deployment.class,
    names = {"MEMORY", "SQLITE", "ROCKSDB", "POSTGRESQL", "TWO_NODES"})
class ContentionTest extends Contract {
  private static final int THREADS = 16;

  @Test
  void sixteenThreadsCountTo1600WithDefaultSettings() {
    inTheShortRunOnlyOn(Deployment.SQLITE);
    put(item("counter", 0));

    Threads.run(
        THREADS,
        thread -> {
          MyClient mine = deployment == Deployment.TWO_NODES ? clientOf(thread) : client;
          for (int i = 0; i < 100; i++) {
            mine.runInTransaction(tx -> tx.write(ITEM, get(tx, "counter").plus(1)));
          }
        });

    assertThat(get(other, "counter").n()).isEqualTo(1600);
  }

  @Test
  void everyAttemptThatReadsAllAccountsSeesTheRightTotal() {
    Item[] accounts = numbered(8);
    put(accounts);
    List<Long> totals = new CopyOnWriteArrayList<>();
    int rounds = LONG ? 100 : 6;

    Threads.run(
        THREADS,
        thread -> {
          Random random = new Random(thread);
          for (int i = 0; i < rounds; i++) {
            String from = accounts[random.nextInt(accounts.length)].id();
            String to = accounts[random.nextInt(accounts.length)].id();
            clientOf(thread)
                .runInTransaction(
                    tx -> {
                      if (thread % 4 < 2) {
                        totals.add(total(tx, accounts));
                      }
                      transfer(tx, from, to);
                    });
          }
        });

    assertThat(totals).hasSizeGreaterThanOrEqualTo(THREADS / 2 * rounds).containsOnly(28L);
    assertThat(total(other, accounts)).isEqualTo(28);
  }

  @Test
  void blocksThatTouchDifferentResourcesNeverConflict() {
    AtomicInteger attempts = new AtomicInteger();

    Threads.run(
        8,
        thread -> {
          String mine = "t" + thread + "-";
          for (int i = 0; i < 8; i++) {
            int round = i;
            clientOf(thread)
                .runInTransaction(
                    tx -> {
                      attempts.incrementAndGet();
                      tx.find(ITEM, mine + "absent");
                      ids(tx, ALL.idStartsWith(mine))
                          .forEach(id -> tx.delete(ITEM, get(tx, id).id()));
                      assertThat(ids(tx, ALL.where("n", thread))).isEmpty();
                      tx.write(ITEM, item(mine + round, thread));
                    });
          }
        });

    assertThat(attempts).hasValue(64);
    assertThat(stored()).hasSize(8);
  }

  @Test
  void aLongBlockFinishesAmongShortOnesOfItsOwnClient() {
    assertALongBlockFinishesAmongShortOnesOf(client);
  }

  @Test
  void aLongBlockFinishesAmongShortOnesOfAnotherClient() {
    assertALongBlockFinishesAmongShortOnesOf(other);
  }

  @Test
  void aLongBlockFinishesThoughAllThatItReadsChangesBeforeEveryThirdRequest() {
    Item[] accounts = numbered(12);
    put(accounts);
    AtomicInteger requests = new AtomicInteger();
    MyClient hounded =
        tapped(
            (method, arguments) -> {
              assertThat(requests.incrementAndGet()).as("requests so far").isLessThan(200);
              if (requests.get() % 3 == 0) {
                put(stored().stream().map(each -> each.plus(1)).toArray(Item[]::new));
              }
            });

    hounded.runInTransaction(tx -> tx.write(ITEM, item("audit", total(tx, accounts))));

    assertThat(get(other, "audit").n()).isEqualTo(total(other, accounts));
  }

  @Test
  void batchesInOppositeOrderBothFinishAndNoReaderSeesAMixture() {
    List<String> ids = Stream.of(numbered(40)).map(Item::id).toList();

    Threads.run(
        3,
        thread -> {
          for (int i = 0; i < 20; i++) {
            long stamp = 3L * i + thread;
            List<Item> items = new ArrayList<>(ids.stream().map(id -> item(id, stamp)).toList());
            if (thread == 2) {
              assertThat(client.findAll(ITEM, ids).values().stream().map(Item::n).distinct())
                  .hasSizeLessThan(2);
              assertThat(other.query(ALL).map(Item::n).distinct()).hasSizeLessThan(2);
            } else {
              items.sort(
                  thread == 0
                      ? Comparator.comparing(Item::id)
                      : Comparator.comparing(Item::id).reversed());
              clientOf(thread).apply(batch().writeAll(ITEM, items).build());
            }
          }
        });

    assertThat(storeVersion()).isEqualTo(40);
  }

  /** The short blocks never pause, and stop only when the long one is done. */
  private void assertALongBlockFinishesAmongShortOnesOf(MyClient busy) {
    Item[] accounts = numbered(50);
    put(accounts);
    AtomicBoolean done = new AtomicBoolean();

    Threads.run(
        5,
        thread -> {
          Random random = new Random(thread);
          while (thread > 0 && !done.get()) {
            String from = accounts[random.nextInt(50)].id();
            String to = accounts[random.nextInt(50)].id();
            busy.runInTransaction(tx -> transfer(tx, from, to));
          }
          if (thread == 0) {
            try {
              await().pollInterval(Duration.ofMillis(5)).until(() -> storeVersion() > 5);
              client.runInTransaction(tx -> tx.write(ITEM, item("audit", total(tx, accounts))));
            } finally {
              done.set(true);
            }
          }
        });

    assertThat(get(other, "audit").n()).isEqualTo(1225);
  }

  private MyClient clientOf(int thread) {
    return thread % 2 == 0 ? client : other;
  }

  private static long total(Resources from, Item[] accounts) {
    return Stream.of(accounts).mapToLong(account -> get(from, account.id()).n()).sum();
  }

  private static void transfer(Transaction tx, String from, String to) {
    tx.write(ITEM, get(tx, from).plus(-1));
    tx.write(ITEM, get(tx, to).plus(1));
  }
}
