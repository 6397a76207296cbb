package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Customer.CUSTOMER;
import static dev.stagebatch.examples.webshop.Product.PRODUCT;
import static dev.stagebatch.examples.webshop.Stock.STOCK;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import jakarta.annotation.PostConstruct;
import java.util.List;
import org.springframework.stereotype.Component;

/** Adds sample products and a customer at start-up, if the store has no products. */
@Component
class SampleData {
  static final long UNITS_OF_EACH = 100;

  private static final List<Product> PRODUCTS =
      List.of(
          new Product("assam", "Assam", "tea", 650),
          new Product("darjeeling", "Darjeeling", "tea", 1190),
          new Product("oolong", "Oolong", "tea", 980),
          new Product("rooibos", "Rooibos", "tea", 420),
          new Product("sencha", "Sencha", "tea", 890),
          new Product("espresso", "Espresso beans", "coffee", 1450),
          new Product("filter", "Filter roast", "coffee", 1100),
          new Product("kettle", "Kettle", "kitchen", 4900),
          new Product("mug", "Mug", "kitchen", 1200));

  private final MyClient client;

  SampleData(MyClient client) {
    this.client = client;
  }

  @PostConstruct
  void fill() {
    client.runInTransaction(
        tx -> {
          if (tx.query(Query.of(PRODUCT).limit(1)).findAny().isEmpty()) {
            for (Product product : PRODUCTS) {
              tx.create(PRODUCT, product);
              tx.create(STOCK, new Stock(product.id(), UNITS_OF_EACH));
            }
            tx.create(CUSTOMER, new Customer("ada", "ada@example.com", "Ada"));
          }
        });
  }
}
