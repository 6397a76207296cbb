package dev.stagebatch.contract.transactions;

import static dev.stagebatch.Effect.CREATED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.contract.support.Chinook;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.contract.support.VerbatimCodec;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Op;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import org.junit.jupiter.api.Test;

@OnEveryStorage
class ChinookTest extends Contract {
  private static final ResourceType<String> ALBUM = VerbatimCodec.as("album", "any");
  private static final ResourceType<String> TRACK = VerbatimCodec.as("track", "any");
  private static final ResourceType<String> CUSTOMER = VerbatimCodec.as("customer", "any");
  private static final ResourceType<Row> INVOICE = ResourceType.of("invoice", Row.class, Row::id);
  private static final ResourceType<Row> LINE = ResourceType.of("invoice-line", Row.class, Row::id);

  record Row(String id, BigDecimal total) {}

  @Test
  void oneBlockDeletesACustomerWithItsInvoicesAndTheirLines() throws IOException {
    inTheShortRunOnlyOn(Deployment.SQLITE);
    List<Op> lines = Chinook.read();
    assertThat(client.executeBatchRequest(ApiInternals.get().request(null, lines)).count(CREATED))
        .isEqualTo(15_607);
    Query<Row> invoices = Query.of(INVOICE).referencing(CUSTOMER, "2");
    assertThat(client.query(Query.of(TRACK).referencing(ALBUM, "1"))).hasSize(10);
    assertThat(client.query(invoices)).hasSize(7);
    assertThat(client.query(Query.of(INVOICE)).map(Row::total).reduce(BigDecimal::add))
        .contains(new BigDecimal("2328.60"));

    client.runInTransaction(
        tx -> {
          tx.delete(CUSTOMER, "2");
          tx.query(invoices)
              .forEach(
                  invoice -> {
                    tx.delete(INVOICE, invoice.id());
                    tx.query(Query.of(LINE).referencing(INVOICE, invoice.id()))
                        .forEach(line -> tx.delete(LINE, line.id()));
                  });
        });

    assertThat(other.find(CUSTOMER, "2")).isEmpty();
    assertThat(other.query(Query.of(INVOICE)).count()).isEqualTo(412 - 7);
    assertThat(other.query(Query.of(LINE)).count()).isEqualTo(2240 - 38);
  }
}
