package dev.stagebatch.examples;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static dev.stagebatch.examples.shop.Shop.ORDER;
import static dev.stagebatch.examples.shop.Shop.ORDER_LINE;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.examples.shop.Shop.Customer;
import dev.stagebatch.examples.shop.Shop.Order;
import dev.stagebatch.examples.shop.Shop.OrderLine;
import dev.stagebatch.examples.shop.Shop.Status;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.io.IOException;
import java.io.PrintStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** A tour against an embedded server on SQLite. {@code mvn -q -Pdemo} runs it. */
public final class Demo {
  private final MyClient client;
  private final PrintStream out;

  private Demo(MyClient client, PrintStream out) {
    this.client = client;
    this.out = out;
  }

  public static void main(String[] args) throws IOException {
    Path directory = Files.createTempDirectory("stagebatch-demo");
    try {
      run(directory.resolve("demo.db"), System.out);
    } finally {
      try (Stream<Path> files = Files.walk(directory)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(file);
        }
      }
    }
  }

  static void run(Path database, PrintStream out) {
    try (StoreServer server = StoreServer.builder().database(database).port(0).start();
        MyClient client = MyClientProvider.at(server.url()).createClient()) {
      out.println(
          "A Stagebatch server is running at " + server.url() + ", on a temporary SQLite file.");
      Demo demo = new Demo(client, out);
      demo.outOfOrderBatch();
      demo.brokenBatch();
      demo.transactionBlock();
    }
  }

  private void outOfOrderBatch() {
    heading("1. Order does not matter: a line, then its order, then the order's customer.");
    BatchExecutionResult result =
        client.executeBatchRequest(
            BatchRequest.builder()
                .write(ORDER_LINE, new OrderLine("l-1", "o-1", "tea", 2))
                .write(ORDER, new Order("o-1", "c-1", Status.OPEN, new BigDecimal("19.90")))
                .write(CUSTOMER, new Customer("c-1", "Ada"))
                .build());
    result.results().forEach(each -> say(each.effect() + " " + each.key()));
    say("All three landed together, as version " + result.version() + " of the store.");
  }

  private void brokenBatch() {
    heading("2. All or nothing: a good new customer, an order for nobody, and deleting Ada.");
    try {
      client.executeBatchRequest(
          BatchRequest.builder()
              .write(CUSTOMER, new Customer("c-2", "Grace"))
              .write(ORDER, new Order("o-2", "c-9", Status.OPEN, BigDecimal.ONE))
              .delete(CUSTOMER, "c-1")
              .build());
    } catch (BatchRejectedException e) {
      say(String.valueOf(e.getMessage()));
    }
    say("Customers in the store: " + client.query(Query.of(CUSTOMER)).map(Customer::name).toList());
  }

  private void transactionBlock() {
    heading("3. A transaction block adds 10.00 to the order, while someone else adds 5.00.");
    AtomicInteger attempts = new AtomicInteger();
    client.runInTransaction(
        tx -> {
          Order order = tx.find(ORDER, "o-1").orElseThrow();
          say("Attempt " + attempts.incrementAndGet() + " reads a total of " + order.total() + ".");
          if (attempts.get() == 1) {
            Order theirs = order.plus(new BigDecimal("5.00"));
            client.write(ORDER, theirs);
            say("Someone else makes it " + theirs.total() + ", so this attempt cannot commit.");
          }
          tx.write(ORDER, order.plus(new BigDecimal("10.00")));
        });
    BigDecimal total = client.find(ORDER, "o-1").orElseThrow().total();
    say("The total is " + total + ". Neither change was lost.");
  }

  private void heading(String text) {
    out.println();
    out.println(text);
  }

  private void say(String text) {
    out.print(text.indent(3));
  }
}
