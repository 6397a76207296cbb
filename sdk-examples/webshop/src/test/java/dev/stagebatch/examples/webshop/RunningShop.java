package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Stock.STOCK;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stagebatch.MyClient;
import dev.stagebatch.fixtures.Http;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** The shop on a free port, and a shopper's requests to it. */
record RunningShop(ConfigurableApplicationContext context, Http http) implements AutoCloseable {
  static RunningShop start(List<Class<?>> beans, String... args) {
    ConfigurableApplicationContext context =
        new SpringApplicationBuilder(Webshop.class)
            .sources(beans.toArray(Class<?>[]::new))
            .properties("server.port=0", "logging.level.root=warn")
            .run(args);
    return new RunningShop(
        context,
        new Http("http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port")));
  }

  Http.Answer signUp(String email) {
    return http.send("POST", "/customers", "{\"email\":\"%s\",\"name\":\"N\"}".formatted(email));
  }

  String newCustomer() {
    return signUp(UUID.randomUUID() + "@example.com").json().path("id").asText();
  }

  Http.Answer checkOut(String customer, String key, long units, String... products) {
    String items =
        Stream.of(products)
            .map(product -> "{\"productId\":\"%s\",\"units\":%d}".formatted(product, units))
            .collect(Collectors.joining(",", "{\"items\":[", "]}"));
    return http.send("POST", "/customers/" + customer + "/orders", items, "Idempotency-Key", key);
  }

  long inStock(String product) {
    return client().find(STOCK, product).orElseThrow().units();
  }

  /** Returns the summary's units and cents. */
  List<Long> sold(String product) {
    for (JsonNode total : http.get("/sales").json()) {
      if (total.path("productId").asText().equals(product)) {
        return List.of(total.path("units").asLong(), total.path("cents").asLong());
      }
    }
    return List.of(0L, 0L);
  }

  MyClient client() {
    return context.getBean(MyClient.class);
  }

  @Override
  public void close() {
    context.close();
  }
}
