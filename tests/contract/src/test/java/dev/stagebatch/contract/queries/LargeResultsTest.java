package dev.stagebatch.contract.queries;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.contract.support.VerbatimCodec;
import dev.stagebatch.internal.common.Limits;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

@OnEveryStorage
class LargeResultsTest extends Contract {
  private static final int MANY = 2_500;

  private final AtomicInteger requests = new AtomicInteger();

  @Test
  void pagesAreBoundedByCountAndFetchedOnlyAsTheStreamIsRead() {
    put(numbered(MANY));
    Iterator<Item> items =
        tapped((method, arguments) -> requests.incrementAndGet()).query(ALL).iterator();

    assertThat(requests).hasValue(0);
    List<Item> all = new ArrayList<>(List.of(items.next()));
    assertThat(requests).hasValue(1);
    items.forEachRemaining(all::add);
    assertThat(requests).hasValueBetween(2, 25);
    assertThat(all).isEqualTo(List.of(numbered(MANY)));
    assertThat(client.query(ALL.limit(MANY - 1)).count()).isEqualTo(MANY - 1);
    assertThat(ids(client, ALL.where("n", MANY - 1))).containsExactly("n02499");
  }

  @Test
  void inABlockAllPagesAreOneSnapshotUnderItsOwnWrites() {
    Item[] items = numbered(MANY);
    put(items);
    Runnable transfer = once(() -> put(items[0].plus(-5), items[MANY - 1].plus(5)));
    List<Long> totals = new ArrayList<>();

    client.runInTransaction(
        tx -> {
          for (int i = 100; i < MANY - 1; i += 100) {
            tx.delete(ITEM, items[i - 1].id());
            tx.write(ITEM, item(items[i - 1].id() + "+", items[i - 1].n()));
          }
          totals.add(
              tx.query(ALL)
                  .mapToLong(
                      each -> {
                        transfer.run();
                        return each.n();
                      })
                  .sum());
        });

    assertThat(totals).hasSize(2).containsOnly((long) MANY * (MANY - 1) / 2);
    assertThat(stored()).hasSize(MANY);
  }

  @Test
  void aPhantomOnAnyPageOfAQueryRunsTheBlockAgain() {
    put(numbered(MANY));
    Deque<String> phantoms = new ArrayDeque<>(List.of("a", "n00999+", "n01500+", "z"));

    client.runInTransaction(
        tx -> {
          tx.write(VerbatimCodec.as("count", "c"), String.valueOf(tx.query(ALL).count()));
          if (!phantoms.isEmpty()) {
            put(item(phantoms.remove(), 0));
          }
        });

    assertThat(other.find(VerbatimCodec.as("count", "c"), "c")).contains(String.valueOf(MANY + 4));
  }

  @Test
  void largeValuesComeInSeveralRepliesAndFindAllIsStillOneSnapshot() {
    inTheShortRunOnlyOn(Deployment.SQLITE, Deployment.POSTGRESQL);
    List<String> ids = List.of("a", "b", "c", "d", "e", "f");
    ResourceType<String> doc = VerbatimCodec.as("doc", "any");
    BatchRequest.Builder large = batch();
    ids.forEach(
        id -> large.write(VerbatimCodec.as("doc", id), '"' + id.repeat(3 * Limits.MIB) + '"'));
    execute(large);

    assertThat(
            tapped((method, arguments) -> requests.incrementAndGet())
                .query(Query.of(doc))
                .map(json -> json.substring(1, 2)))
        .containsExactlyElementsOf(ids);
    assertThat(requests.getAndSet(0)).isGreaterThan(1);

    Map<String, String> found =
        tapped(
                (method, arguments) -> {
                  if (requests.incrementAndGet() == 2) {
                    other.apply(batch().delete(doc, "a").delete(doc, "f").build());
                  }
                })
            .findAll(doc, ids);
    assertThat(found.keySet()).containsExactlyElementsOf(ids);
  }

  @Test
  void findAllOfMoreKeysThanOneRequestTakesIsOneSnapshot() {
    List<String> ids = Stream.of(numbered(Limits.KEYS_PER_READ + 1)).map(Item::id).toList();
    String first = ids.get(0);
    String last = ids.get(ids.size() - 1);
    put(item(first, 1));

    Map<String, Item> found =
        tapped(
                (method, arguments) -> {
                  if (requests.incrementAndGet() == 2) {
                    other.apply(batch(item(last, 1)).delete(ITEM, first).build());
                  }
                })
            .findAll(ITEM, ids);

    assertThat(found).containsOnlyKeys(first);
  }
}
