package dev.stagebatch.examples.history;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static dev.stagebatch.examples.shop.Shop.ORDER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.examples.shop.Shop.Customer;
import dev.stagebatch.examples.shop.Shop.Order;
import dev.stagebatch.examples.shop.Shop.Status;
import dev.stagebatch.testkit.Fault;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class HistoryExamplesTest {
  private MockStore store;
  private MyClient client;

  @BeforeEach
  void start(MockStore mock) {
    store = mock;
    client = mock.client();
    client.write(CUSTOMER, new Customer("c-1", "Ada"));
  }

  @Test
  void reportsSeeThePast() {
    client.write(ORDER, order("o-1", Status.OPEN, 5));
    BatchExecutionResult shipped =
        client.executeBatchRequest(
            BatchRequest.builder().write(ORDER, order("o-1", Status.SHIPPED, 7)).build());
    client.delete(ORDER, "o-1");

    assertThat(Reports.totalAfter(client, shipped)).isEqualTo("7");
  }

  @Test
  void theReadModelIsExactThroughFaults() {
    client.write(ORDER, order("o-1", Status.OPEN, 5));
    Revenues.rebuild(client);
    client.write(ORDER, order("o-2", Status.OPEN, 7));
    client.write(ORDER, order("o-1", Status.OPEN, 6));
    store.failNext(Fault.CONFLICT);
    store.failNext(Fault.DROP_REPLY);

    assertThat(Revenues.update(client, Duration.ZERO)).isEqualTo(3);
    assertThat(client.find(Revenues.REVENUE, "c-1").orElseThrow().total()).isEqualTo("13");
  }

  @Test
  void mailIsSentAfterAFailureAndMovingAFollowerIsNoBatch() throws IOException {
    List<Outbox.Mail> sent = new ArrayList<>();
    Outbox.send(client, sent::add, Duration.ZERO);
    client.write(ORDER, order("o-1", Status.OPEN, 5));
    Outbox.Mail mail = new Outbox.Mail("m-1", "ada@example.com", "Thank you.");
    client.write(Outbox.MAIL, mail);

    assertThatThrownBy(
            () ->
                Outbox.send(
                    client,
                    each -> {
                      throw new IOException("down");
                    },
                    Duration.ZERO))
        .hasMessage("down");
    assertThat(store.batches()).hasSize(3);
    assertThat(Outbox.send(client, sent::add, Duration.ZERO)).isOne();

    assertThat(sent).containsExactly(mail);
    assertThat(client.query(Query.of(Outbox.MAIL))).isEmpty();
  }

  @Test
  void anImportIsTakenBack() {
    client.write(ORDER, order("o-1", Status.OPEN, 5));
    client.apply(
        BatchRequest.builder()
            .id("import-2026-05")
            .write(ORDER, order("o-1", Status.OPEN, 500))
            .write(ORDER, order("o-2", Status.OPEN, 700))
            .build());

    // snippet: undo
    BatchRequest opposite = client.history().undo("import-2026-05");
    client.apply(opposite.toBuilder().id("undo-import-2026-05").build());
    // end snippet

    assertThat(client.query(Query.of(ORDER))).containsExactly(order("o-1", Status.OPEN, 5));
  }

  private static Order order(String id, Status status, int total) {
    return new Order(id, "c-1", status, BigDecimal.valueOf(total));
  }
}
