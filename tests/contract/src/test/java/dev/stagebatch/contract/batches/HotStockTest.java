package dev.stagebatch.contract.batches;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.N;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.contract.support.Threads;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import okhttp3.OkHttpClient;
import okhttp3.Response;
import org.junit.jupiter.api.Test;

@OnEveryStorage
class HotStockTest extends Contract {
  private static final int STOCK = 1000;
  private static final ResourceType<Item> SALE = ResourceType.of("sale", Item.class, Item::id);

  @Test
  void sixteenThreadsSellExactlyTheStockThoughRepliesAreLost() {
    long start = put(item("stock", STOCK));
    AtomicInteger replies = new AtomicInteger();
    AtomicInteger calls = new AtomicInteger();
    AtomicInteger runs = new AtomicInteger();
    OkHttpClient lossy =
        new OkHttpClient.Builder()
            .addInterceptor(
                chain -> {
                  Response response = chain.proceed(chain.request());
                  if (replies.incrementAndGet() % 20 == 0) {
                    response.close();
                    throw new IOException("The reply was lost.");
                  }
                  return response;
                })
            .build();
    MyClient seller = open(provider().httpClient(lossy));

    Threads.run(
        16,
        thread ->
            assertThatThrownBy(
                    () -> {
                      while (true) {
                        Item sale = item("s" + calls.incrementAndGet(), 1);
                        seller.runInTransaction(
                            tx -> {
                              runs.incrementAndGet();
                              tx.create(SALE, sale);
                              tx.increment(ITEM, "stock", N, -1L);
                              tx.require(ITEM, "stock", N.atLeast(0L));
                            });
                      }
                    })
                .isInstanceOf(ConditionFailedException.class));

    assertThat(List.of(calls.get(), runs.get())).containsOnly(STOCK + 16);
    assertThat(replies).hasValueGreaterThan(calls.get() + 40);
    assertThat(other.count(Query.of(SALE))).isEqualTo(STOCK);
    // Every state that a reader can have seen.
    assertThat(
            other
                .history()
                .of(ITEM, "stock")
                .takeWhile(change -> change.version() > start)
                .map(change -> change.after().orElseThrow().n()))
        .containsExactlyElementsOf(LongStream.range(0, STOCK).boxed().toList());
  }
}
