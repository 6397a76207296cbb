package dev.stagebatch.examples.shop;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static dev.stagebatch.examples.shop.Shop.ORDER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.examples.shop.Shop.Customer;
import dev.stagebatch.examples.shop.Shop.Order;
import dev.stagebatch.examples.shop.Shop.Status;
import dev.stagebatch.testkit.Fault;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.math.BigDecimal;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class OrderImportTest {
  @Test
  void badRowsAreSkippedWholeAndTheRestLandAsOneBatch(MockStore store) {
    MyClient client = store.client();
    store.failNext(Fault.CONFLICT);

    List<String> skipped =
        OrderImport.importRows(
            client,
            List.of(
                row("c-1", "o-1", 5),
                row("c-2", "o-2", -5),
                row("c-3", "o-1", 5),
                row("c-4", "o-4", 5)));

    assertThat(skipped)
        .containsExactly("Order o-2 has a negative total.", "Order o-1 exists already.");
    assertThat(client.query(Query.of(CUSTOMER)).map(Customer::id)).containsExactly("c-1", "c-4");
    assertThat(client.query(Query.of(ORDER)).map(Order::id)).containsExactly("o-1", "o-4");
    assertThat(store.batches()).hasSize(1);
  }

  private static OrderImport.Row row(String customerId, String orderId, int total) {
    return new OrderImport.Row(
        new Customer(customerId, "Someone"),
        new Order(orderId, customerId, Status.OPEN, BigDecimal.valueOf(total)));
  }
}
