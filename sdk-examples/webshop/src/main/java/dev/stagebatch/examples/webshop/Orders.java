package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Order.ORDER;
import static dev.stagebatch.examples.webshop.Order.STATE;
import static dev.stagebatch.examples.webshop.Order.State.CANCELLED;
import static dev.stagebatch.examples.webshop.Order.State.OPEN;
import static dev.stagebatch.examples.webshop.Order.State.SHIPPED;
import static dev.stagebatch.examples.webshop.Problems.notFound;
import static org.springframework.http.HttpStatus.CONFLICT;

import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.Transaction;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Positive;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Shows, lists, ships and cancels orders, and serves their audit trail. */
@RestController
class Orders {
  private final MyClient client;

  Orders(MyClient client) {
    this.client = client;
  }

  record Listing(List<Order> orders, Optional<String> next) {}

  record Event(Instant time, Optional<String> author, Effect effect, Optional<Order.State> state) {}

  @GetMapping("/orders/{id}")
  Order show(@PathVariable String id) {
    return client.find(ORDER, id).orElseThrow(() -> notFound(ORDER.key(id)));
  }

  @GetMapping("/customers/{customerId}/orders")
  Listing list(
      @PathVariable String customerId,
      @RequestParam Optional<String> from,
      @RequestParam(defaultValue = "20") @Positive @Max(100) int size) {
    Query<Order> newest = Order.of(customerId).limit(size);
    Page<Order> page = client.page(from.map(newest::from).orElse(newest));
    return new Listing(page.values(), page.next());
  }

  @PostMapping("/orders/{id}/ship")
  Order ship(@PathVariable String id) {
    return client.executeInTransaction(tx -> close(tx, id, SHIPPED));
  }

  @PostMapping("/orders/{id}/cancel")
  Order cancel(@PathVariable String id) {
    return client.executeInTransaction(tx -> close(tx, id, CANCELLED));
  }

  // snippet: audit-trail
  @GetMapping("/orders/{id}/audit")
  List<Event> audit(@PathVariable String id) {
    return client.history().of(ORDER, id).map(Orders::event).toList();
  }

  private static Event event(Change<Order> change) {
    Commit commit = change.commit();
    return new Event(
        commit.time(), commit.author(), change.effect(), change.after().map(Order::state));
  }

  // end snippet

  /** Ships or cancels an open order. Repeating the same call changes nothing. */
  private static Order close(Transaction tx, String id, Order.State end) {
    Order order = tx.find(ORDER, id).orElseThrow(() -> notFound(ORDER.key(id)));
    if (order.state() == OPEN) {
      tx.set(ORDER, id, STATE, end);
      if (end == CANCELLED) {
        order.returnToStock(tx);
      }
    } else if (order.state() != end) {
      throw new ResponseStatusException(CONFLICT, "The order is " + order.state() + ".");
    }
    return order.with(end);
  }
}
