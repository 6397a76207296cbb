package dev.stagebatch.examples.money;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.examples.money.Invoices.Invoice;
import dev.stagebatch.testkit.MockStoreExtension;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class InvoicesTest {
  @Test
  void concurrentInvoicesAreNumberedWithoutAGap(MyClient client) throws Exception {
    Callable<String> issue = () -> Invoices.issue(client, "2026", 100).id();
    List<String> ids = new ArrayList<>();

    ExecutorService threads = Executors.newFixedThreadPool(4);
    try {
      for (Future<String> id : threads.invokeAll(Collections.nCopies(20, issue))) {
        ids.add(id.get());
      }
    } finally {
      threads.shutdown();
    }

    assertThat(ids).doesNotHaveDuplicates().contains("2026-000001", "2026-000020");
    assertThat(client.query(Query.of(Invoices.INVOICE)).map(Invoice::id))
        .isEqualTo(ids.stream().sorted().toList());
  }

  @Test
  void aFailureUsesUpNoNumber(MyClient client) {
    assertThatThrownBy(
            () ->
                client.runInTransaction(
                    tx -> {
                      Invoices.issue(tx, "2026", 100);
                      throw new IOException("The printer is out of paper.");
                    }))
        .isInstanceOf(IOException.class);

    assertThat(Invoices.issue(client, "2026", 100).id()).isEqualTo("2026-000001");
  }
}
