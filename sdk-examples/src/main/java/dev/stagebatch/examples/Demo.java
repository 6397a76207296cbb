package dev.stagebatch.examples;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static dev.stagebatch.examples.shop.Shop.ORDER;
import static dev.stagebatch.examples.shop.Shop.ORDER_LINE;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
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

/** Demonstrates the main features on a temporary server. Run it with {@code mvn -q -Pdemo}. */
public final class Demo {
  private static final Field<BigDecimal> TOTAL = Field.of("total", BigDecimal.class);
  private static final ResourceType<Login> LOGIN =
      ResourceType.of("login", Login.class, Login::id)
          .unique(Field.of("email", String.class).ignoringCase());

  private final MyClient client;
  private final MyClient someoneElse;
  private final PrintStream out;

  private record Login(String id, String email) {}

  private Demo(MyClient client, MyClient someoneElse, PrintStream out) {
    this.client = client;
    this.someoneElse = someoneElse;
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
        MyClient client = MyClientProvider.at(server.url()).createClient();
        MyClient someoneElse = MyClientProvider.at(server.url()).createClient()) {
      out.println(
          "A Stagebatch server is running at " + server.url() + ", on a temporary SQLite file.");
      Demo demo = new Demo(client, someoneElse, out);
      demo.outOfOrderBatch();
      demo.brokenBatch();
      demo.transactionBlock();
      demo.uniqueKey();
      demo.undo(demo.query());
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
            someoneElse.write(ORDER, theirs);
            say("Someone else makes it " + theirs.total() + ", so this attempt cannot commit.");
          }
          tx.write(ORDER, order.plus(new BigDecimal("10.00")));
        });
    BigDecimal total = client.find(ORDER, "o-1").orElseThrow().total();
    say("The total is " + total + ". Neither change was lost.");
  }

  private void uniqueKey() {
    heading("4. A unique key: two logins ask for one email, spelt in two ways.");
    client.write(LOGIN, new Login("first", "ada@example.com"));
    try {
      client.write(LOGIN, new Login("second", "ADA@example.com"));
    } catch (BatchRejectedException e) {
      say(e.violations().get(0).message());
    }
  }

  /** Adds 1,000 orders, queries them, and returns the id of the batch that added them. */
  private String query() {
    heading("5. A query: one batch adds 1,000 orders. Which of them are the largest?");
    BatchRequest.Builder orders = BatchRequest.builder();
    for (int i = 1; i <= 1000; i++) {
      orders.create(
          ORDER, new Order("bulk-" + i, "c-1", Status.OPEN, BigDecimal.valueOf(i * 37L % 1000)));
    }
    String batchId = client.executeBatchRequest(orders.build()).batchId();
    Query<Order> large =
        Query.of(ORDER.index(TOTAL))
            .where(TOTAL.atLeast(new BigDecimal("900")))
            .orderBy(TOTAL.descending());
    say(client.count(large) + " orders have a total of 900 or more. The top three:");
    client.query(large.limit(3)).forEach(order -> say(order.id() + ": " + order.total()));
    return batchId;
  }

  private void undo(String batchId) {
    heading("6. An undo: that batch was a mistake.");
    long before = client.history().version();
    client.apply(client.history().undo(batchId));
    Query<Order> orders = Query.of(ORDER);
    say("Orders now: " + client.count(orders) + ".");
    say(
        "Orders at version "
            + before
            + ", from the history: "
            + client.history().at(before).count(orders)
            + ".");
  }

  private void heading(String text) {
    out.println();
    out.println(text);
  }

  private void say(String text) {
    out.print(text.indent(3));
  }
}
