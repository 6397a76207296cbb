package dev.stagebatch.examples.payments;

import static dev.stagebatch.examples.payments.PaymentService.WALLET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.examples.payments.PaymentService.Payment;
import dev.stagebatch.examples.payments.PaymentService.Wallet;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.testkit.Fault;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.time.Duration;
import java.util.Collections;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

@ExtendWith(MockStoreExtension.class)
class PaymentServiceTest {
  // snippet: mock-store
  @Test
  void aLostReplyDoesNotChargeTwice() {
    try (MockStore store = MockStore.start()) {
      MyClient client = store.client();
      client.write(WALLET, new Wallet("ada", 1000));

      store.failNext(Fault.DROP_REPLY);
      new PaymentService(client).pay(new Payment("p-1", "ada", 300));

      assertThat(client.find(WALLET, "ada")).contains(new Wallet("ada", 700));
      assertThat(store.batches()).hasSize(2);
    }
  }

  // end snippet

  // snippet: mock-store-extension
  @ParameterizedTest
  @EnumSource(Fault.class)
  void survivesAnyFault(Fault fault, MockStore store, MyClient client) {
    client.write(WALLET, new Wallet("ada", 1000));
    store.failNext(fault);

    assertThat(new PaymentService(client).pay(new Payment("p-1", "ada", 300))).isTrue();
    assertThat(client.find(WALLET, "ada")).contains(new Wallet("ada", 700));
  }

  // end snippet

  // snippet: mock-store-outage
  @ParameterizedTest
  @CsvSource({"DROP_REPLY, true", "DROP_REQUEST, false", "UNAVAILABLE, false"})
  void knowsWhetherItWasPaidAfterAnOutage(Fault fault, boolean paid, MockStore store) {
    store.client().write(WALLET, new Wallet("ada", 1000));
    Collections.nCopies(100, fault).forEach(store::failNext);

    MyClientProvider impatient = MyClientProvider.at(store.url()).timeout(Duration.ofSeconds(1));
    try (MyClient client = impatient.createClient()) {
      assertThat(new PaymentService(client).pay(new Payment("p-1", "ada", 300))).isEqualTo(paid);
    }
  }
  // end snippet
}
