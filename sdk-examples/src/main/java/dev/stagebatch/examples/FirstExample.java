package dev.stagebatch.examples;

// snippet: first-example
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;

public class FirstExample {
  record Customer(String id, String name) {}

  record Order(String id, String customerId, long cents) {}

  static final ResourceType<Customer> CUSTOMER =
      ResourceType.of("customer", Customer.class, Customer::id);
  static final ResourceType<Order> ORDER =
      ResourceType.of("order", Order.class, Order::id).references(CUSTOMER, Order::customerId);

  public static void main(String[] args) {
    String url = args.length > 0 ? args[0] : "http://localhost:7070";
    try (MyClient client = MyClientProvider.at(url).createClient()) {
      client.executeBatchRequest( // all of it, or none of it
          BatchRequest.builder()
              .write(ORDER, new Order("o-1", "c-1", 1990)) // before its customer: fine
              .write(CUSTOMER, new Customer("c-1", "Ada"))
              .build());

      client.runInTransaction( // run again if someone else changes the order meanwhile
          tx -> {
            Order order = tx.find(ORDER, "o-1").orElseThrow();
            tx.write(ORDER, new Order(order.id(), order.customerId(), order.cents() + 1000));
          });

      System.out.println(client.find(ORDER, "o-1").orElseThrow());
    }
  }
}
// end snippet
