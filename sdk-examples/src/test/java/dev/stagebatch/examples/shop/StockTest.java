package dev.stagebatch.examples.shop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.testkit.Fault;
import dev.stagebatch.testkit.MockStore;
import org.junit.jupiter.api.Test;

class StockTest {
  @Test
  void aSaleThatTheStockCannotCoverLeavesNoTraceAndARecordedOneCanBeSentAgain() {
    try (MockStore store = MockStore.start()) {
      MyClient client = store.client();
      client.write(Stock.PRODUCT, new Stock.Product("tea", 5));
      store.failNext(Fault.DROP_REPLY);

      assertThat(Stock.sell(client, new Stock.Sale("s-1", "tea", 2))).isTrue();
      assertThat(Stock.sell(client, new Stock.Sale("s-2", "tea", 4))).isFalse();
      client.delete(Stock.SALE, "s-1");
      client.apply(BatchRequest.builder().addAll(store.batches().get(1)).build());

      assertThat(client.query(Query.of(Stock.SALE)).map(Stock.Sale::id)).containsExactly("s-1");
      assertThat(client.find(Stock.PRODUCT, "tea")).contains(new Stock.Product("tea", 1));
    }
  }
}
