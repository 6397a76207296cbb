package dev.stagebatch.examples;

// snippet: first-example
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;

public class FirstExample {
  record Customer(String id, String email) {}

  record Order(String id, String customerId, long cents) {}

  static final Field<String> EMAIL = Field.of("email", String.class).ignoringCase();
  static final Field<Long> CENTS = Field.of("cents", Long.class);

  static final ResourceType<Customer> CUSTOMER =
      ResourceType.of("customer", Customer.class, Customer::id).unique(EMAIL);
  static final ResourceType<Order> ORDER =
      ResourceType.of("order", Order.class, Order::id)
          .references(CUSTOMER, Order::customerId)
          .index(CENTS);

  public static void main(String[] args) {
    String url = args.length > 0 ? args[0] : "http://localhost:7070";
    try (MyClient client = MyClientProvider.at(url).createClient()) {
      client.executeBatchRequest( // all of it, or none of it
          BatchRequest.builder()
              .write(ORDER, new Order("o-1", "c-1", 1990)) // before its customer: fine
              .write(CUSTOMER, new Customer("c-1", "ada@example.com"))
              .build());

      client.runInTransaction( // run again if someone else changes the order meanwhile
          tx -> {
            Order order = tx.find(ORDER, "o-1").orElseThrow();
            tx.write(ORDER, new Order(order.id(), order.customerId(), order.cents() + 1000));
          });

      Query<Order> large = Query.of(ORDER).where(CENTS.atLeast(2000L)).orderBy(CENTS.descending());
      client.query(large.limit(20)).forEach(System.out::println);
    }
  }
}
// end snippet
