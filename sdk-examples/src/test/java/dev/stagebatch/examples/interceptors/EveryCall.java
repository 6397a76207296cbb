package dev.stagebatch.examples.interceptors;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.examples.shop.Shop.Customer;
import java.util.List;

/** One call to each route that a client uses. */
final class EveryCall {
  private EveryCall() {}

  static List<Runnable> on(MyClient client) {
    BatchRequest batch = BatchRequest.builder().write(CUSTOMER, new Customer("c-1", "Ada")).build();
    StagedBatch staged = client.staged("staged");
    return List.of(
        () -> client.executeBatchRequest(batch),
        () -> client.write(CUSTOMER, new Customer("c-2", "long".repeat(100_000))),
        () -> client.dryRun(batch),
        () -> assertThat(client.find(CUSTOMER, "c-1")).isPresent(),
        () -> assertThat(client.query(Query.of(CUSTOMER))).hasSize(2),
        () -> client.runInTransaction(tx -> tx.delete(CUSTOMER, "c-2")),
        () -> staged.append(batch),
        staged::dryRun,
        staged::submit,
        () -> assertThat(staged.await().results()).hasSize(1),
        staged::discard);
  }
}
