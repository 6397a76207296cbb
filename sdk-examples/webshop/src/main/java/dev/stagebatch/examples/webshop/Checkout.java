package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Order.ORDER;
import static dev.stagebatch.examples.webshop.Order.State.OPEN;
import static dev.stagebatch.examples.webshop.Problems.notFound;
import static dev.stagebatch.examples.webshop.Product.PRODUCT;
import static dev.stagebatch.examples.webshop.Stock.STOCK;
import static dev.stagebatch.examples.webshop.Stock.UNITS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.springframework.http.HttpStatus.UNPROCESSABLE_CONTENT;

import dev.stagebatch.MyClient;
import dev.stagebatch.Transaction;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.NotEmpty;
import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.Positive;
import jakarta.validation.constraints.Size;
import java.net.URI;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Turns a cart into an order. Repeating a request with the same key returns the same order. */
@RestController
class Checkout {
  private final MyClient client;

  Checkout(MyClient client) {
    this.client = client;
  }

  record Item(@NotBlank String productId, @Positive @Max(1000) long units) {}

  record Cart(@NotEmpty @Size(max = 100) List<@NotNull @Valid Item> items) {
    boolean became(Order order) {
      return items.equals(
          order.lines().stream().map(line -> new Item(line.productId(), line.units())).toList());
    }
  }

  // snippet: webshop-checkout
  @PostMapping("/customers/{customerId}/orders")
  ResponseEntity<Order> checkOut(
      @PathVariable String customerId,
      @RequestHeader("Idempotency-Key") @NotBlank String key,
      @Valid @RequestBody Cart cart) {
    String id = UUID.nameUUIDFromBytes((customerId + "/" + key).getBytes(UTF_8)).toString();
    Order order =
        client.executeInTransaction(
            tx -> tx.find(ORDER, id).orElseGet(() -> place(tx, id, customerId, cart)));
    if (!cart.became(order)) {
      throw new ResponseStatusException(UNPROCESSABLE_CONTENT, "That key was for another cart.");
    }
    return ResponseEntity.created(URI.create("/orders/" + id)).body(order);
  }

  private static Order place(Transaction tx, String id, String customerId, Cart cart) {
    Map<String, Product> products =
        tx.findAll(PRODUCT, cart.items().stream().map(Item::productId).toList());
    List<Order.Line> lines = cart.items().stream().map(item -> priced(item, products)).toList();
    for (Order.Line line : lines) {
      tx.increment(STOCK, line.productId(), UNITS, -line.units());
      tx.require(STOCK, line.productId(), UNITS.atLeast(0L));
    }
    Order order = new Order(id, customerId, Instant.now(), OPEN, lines);
    tx.create(ORDER, order);
    return order;
  }

  // end snippet

  private static Order.Line priced(Item item, Map<String, Product> products) {
    Product product = products.get(item.productId());
    if (product == null) {
      throw notFound(PRODUCT.key(item.productId()));
    }
    return new Order.Line(product.id(), item.units(), item.units() * product.cents());
  }
}
