package dev.stagebatch.examples.shop;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static dev.stagebatch.examples.shop.Shop.ORDER;
import static dev.stagebatch.examples.shop.Shop.ORDER_LINE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.MyClient;
import dev.stagebatch.Operation;
import dev.stagebatch.Query;
import dev.stagebatch.examples.shop.Shop.Customer;
import dev.stagebatch.examples.shop.Shop.Order;
import dev.stagebatch.examples.shop.Shop.OrderLine;
import dev.stagebatch.examples.shop.Shop.Status;
import dev.stagebatch.testkit.Fault;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@ExtendWith(MockStoreExtension.class)
class OrderServiceTest {
  private static final Order TEA = new Order("2026-1", "c-1", Status.OPEN, BigDecimal.TEN);
  private static final List<OrderLine> LINES = List.of(new OrderLine("l-1", "2026-1", "tea", 2));

  private OrderService service;

  @BeforeEach
  void addCustomer(MockStore store) {
    store.client().write(CUSTOMER, new Customer("c-1", "Ada"));
    service = new OrderService(store.client());
  }

  @ParameterizedTest
  @EnumSource(names = {"DROP_REPLY", "DROP_REQUEST", "UNAVAILABLE"})
  void anOrderIsPlacedOnceThroughAFault(Fault fault, MockStore store) {
    store.failNext(fault);

    service.place(TEA, LINES);

    assertThat(store.batches()).hasSize(2);
    assertThat(store.batches().get(1).operations())
        .extracting(Operation::key)
        .containsExactly(ORDER_LINE.key("l-1"), ORDER.key("2026-1"));
  }

  @Test
  void placingTheSameOrderAgainChangesNothing(MockStore store) {
    service.place(TEA, LINES);
    service.place(TEA, LINES);

    assertThat(store.batches()).hasSize(2);
  }

  @Test
  void anOrderForAnUnknownCustomerLeavesNoLines(MyClient client) {
    Order stray = new Order("2026-1", "c-9", Status.OPEN, BigDecimal.TEN);

    assertThatThrownBy(() -> service.place(stray, LINES))
        .isInstanceOf(BatchRejectedException.class)
        .hasMessageContaining("customer/c-9");
    assertThat(client.query(Query.of(ORDER_LINE))).isEmpty();
  }

  @Test
  void theCustomerIsToldOnceThoughTheBlockRunsTwice(MockStore store) {
    service.place(TEA, LINES);
    List<String> told = new ArrayList<>();
    store.failNext(Fault.CONFLICT);

    service.ship("2026-1", told::add);
    service.ship("2026-1", told::add);

    assertThat(told).containsExactly("c-1");
  }

  @Test
  void openOrdersAreThoseOfTheCustomerAndYearThatAreNotShipped(MyClient client) {
    client.write(CUSTOMER, new Customer("c-2", "Grace"));
    client.write(ORDER, TEA);
    client.write(ORDER, new Order("2025-1", "c-1", Status.OPEN, BigDecimal.ONE));
    client.write(ORDER, new Order("2026-2", "c-1", Status.SHIPPED, BigDecimal.ONE));
    client.write(ORDER, new Order("2026-3", "c-2", Status.OPEN, BigDecimal.ONE));

    assertThat(service.openOrders("c-1", 2026)).containsExactly(TEA);
  }
}
