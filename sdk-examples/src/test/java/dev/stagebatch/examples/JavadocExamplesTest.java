package dev.stagebatch.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Change;
import dev.stagebatch.Effect;
import dev.stagebatch.Field;
import dev.stagebatch.History;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.testkit.Fault;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Runs the examples that the Javadoc of the main API classes shows. */
@ExtendWith(MockStoreExtension.class)
class JavadocExamplesTest {
  record Customer(String id, String name) {}

  record Order(String id, String customerId, long cents) {}

  record OldAccount(String id, String mail) {}

  record Account(String id, String email, String plan) {}

  // snippet: javadoc-resource-type
  static final ResourceType<Customer> CUSTOMER =
      ResourceType.of("customer", Customer.class, Customer::id);
  static final ResourceType<Order> ORDER =
      ResourceType.of("order", Order.class, Order::id).references(CUSTOMER, Order::customerId);
  // end snippet

  // snippet: javadoc-field
  static final Field<Long> CENTS = Field.of("cents", Long.class);
  static final Query<Order> LARGE_ORDERS = Query.of(ORDER).where(CENTS.atLeast(2000L));
  // end snippet

  // snippet: javadoc-field-changes
  static final Field<String> EMAIL = Field.of("email", String.class).formerly("mail");
  static final Field<String> PLAN = Field.of("plan", String.class).orElse("free");

  // end snippet

  @Test
  void aClientReadsWhatItWrote(MockStore store) {
    String url = store.url();

    // snippet: javadoc-client
    MyClient client = MyClientProvider.at(url).createClient();
    client.write(CUSTOMER, new Customer("c-1", "Ada"));
    Optional<Customer> customer = client.find(CUSTOMER, "c-1");
    // end snippet
    client.close();

    assertThat(customer).contains(new Customer("c-1", "Ada"));
  }

  @Test
  void aBatchMayWriteAnOrderBeforeItsCustomer(MyClient client) {
    // snippet: javadoc-batch-request
    client.executeBatchRequest(
        BatchRequest.builder()
            .create(ORDER, new Order("o-1", "c-1", 1990))
            .write(CUSTOMER, new Customer("c-1", "Ada"))
            .build());
    // end snippet

    assertThat(client.find(ORDER, "o-1")).contains(new Order("o-1", "c-1", 1990));
    assertThat(client.find(CUSTOMER, "c-1")).contains(new Customer("c-1", "Ada"));
  }

  @Test
  void aTransactionAddsOnceDespiteAConflict(MockStore store, MyClient client) {
    writeOrders(client, 1990);
    store.failNext(Fault.CONFLICT);

    // snippet: javadoc-transaction
    client.runInTransaction(
        tx -> {
          Order order = tx.find(ORDER, "o-1").orElseThrow();
          tx.write(ORDER, new Order(order.id(), order.customerId(), order.cents() + 500));
        });
    // end snippet

    assertThat(client.find(ORDER, "o-1")).contains(new Order("o-1", "c-1", 2490));
  }

  @Test
  void anOrderNeedsItsCustomer(MyClient client) {
    assertThatThrownBy(() -> client.write(ORDER, new Order("o-1", "c-1", 1990)))
        .isInstanceOf(BatchRejectedException.class)
        .hasMessageContaining("customer/c-1");
  }

  @Test
  void aFieldSelectsTheLargeOrders(MyClient client) {
    writeOrders(client, 1999, 2000);

    assertThat(client.query(LARGE_ORDERS)).extracting(Order::id).containsExactly("o-2");
  }

  @Test
  void aFormerPathAndADefaultMatchAnOlderValue(MyClient client) {
    client.write(
        ResourceType.of("account", OldAccount.class, OldAccount::id),
        new OldAccount("a-1", "ada@example.com"));
    Query<Account> accounts = Query.of(ResourceType.of("account", Account.class, Account::id));

    assertThat(client.count(accounts.where(EMAIL.is("ada@example.com").and(PLAN.is("free")))))
        .isEqualTo(1);
  }

  @Test
  void aQueryFiltersAndSorts(MyClient client) {
    writeOrders(client, 2000, 1999, 3000);

    // snippet: javadoc-query
    Query<Order> query = Query.of(ORDER).where(CENTS.atLeast(2000L)).orderBy(CENTS.descending());
    List<Order> largest = client.query(query.limit(10)).toList();
    // end snippet

    assertThat(largest).extracting(Order::id).containsExactly("o-3", "o-1");
  }

  @Test
  void theHistoryKeepsADeletedOrder(MyClient client) {
    writeOrders(client, 1990);

    // snippet: javadoc-history
    History history = client.history();
    long version = history.version();
    client.delete(ORDER, "o-1");
    Optional<Order> beforeDelete = history.at(version).find(ORDER, "o-1");
    // end snippet

    assertThat(beforeDelete).contains(new Order("o-1", "c-1", 1990));
    assertThat(history.of(ORDER, "o-1"))
        .extracting(Change::effect)
        .containsExactly(Effect.DELETED, Effect.CREATED);
  }

  @Test
  void theMockAppliesARetriedWriteOnce() {
    // snippet: javadoc-mock-store
    try (MockStore store = MockStore.start()) {
      store.failNext(Fault.DROP_REPLY); // makes the client retry
      store.client().create(CUSTOMER, new Customer("c-1", "Ada"));
      assertThat(store.batches()).hasSize(1);
    }
    // end snippet
  }

  private static void writeOrders(MyClient client, long... cents) {
    client.write(CUSTOMER, new Customer("c-1", "Ada"));
    for (int i = 0; i < cents.length; i++) {
      client.write(ORDER, new Order("o-" + (i + 1), "c-1", cents[i]));
    }
  }
}
