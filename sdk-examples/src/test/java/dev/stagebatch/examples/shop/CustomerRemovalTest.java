package dev.stagebatch.examples.shop;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static dev.stagebatch.examples.shop.Shop.ORDER;
import static dev.stagebatch.examples.shop.Shop.ORDER_LINE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.examples.shop.Shop.Customer;
import dev.stagebatch.examples.shop.Shop.Order;
import dev.stagebatch.examples.shop.Shop.OrderLine;
import dev.stagebatch.examples.shop.Shop.Status;
import dev.stagebatch.testkit.MockStoreExtension;
import java.math.BigDecimal;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class CustomerRemovalTest {
  @BeforeEach
  void addTwoCustomers(MyClient client) {
    for (String n : List.of("1", "2")) {
      client.write(CUSTOMER, new Customer("c-" + n, "Customer " + n));
      client.write(ORDER, new Order("o-" + n, "c-" + n, Status.OPEN, BigDecimal.TEN));
      client.write(ORDER_LINE, new OrderLine("l-" + n, "o-" + n, "tea", 1));
    }
  }

  @Test
  void removesOneCustomerWithItsOrdersAndTheirLines(MyClient client) {
    CustomerRemoval.remove(client, "c-1");

    assertOnlyTheSecondCustomerRemains(client);
  }

  @Test
  void anOrderThatArrivesMeanwhileIsRemovedToo(MyClient client) {
    AtomicInteger attempts = new AtomicInteger();

    client.runInTransaction(
        tx -> {
          CustomerRemoval.remove(tx, "c-1");
          if (attempts.incrementAndGet() == 1) {
            client.write(ORDER, new Order("o-late", "c-1", Status.OPEN, BigDecimal.ONE));
          }
        });

    assertThat(attempts).hasValue(2);
    assertOnlyTheSecondCustomerRemains(client);
  }

  private static void assertOnlyTheSecondCustomerRemains(MyClient client) {
    assertThat(client.query(Query.of(CUSTOMER)).map(Customer::id)).containsExactly("c-2");
    assertThat(client.query(Query.of(ORDER)).map(Order::id)).containsExactly("o-2");
    assertThat(client.query(Query.of(ORDER_LINE)).map(OrderLine::id)).containsExactly("l-2");
  }
}
