package dev.stagebatch.examples.webshop;

import static dev.stagebatch.examples.webshop.Customer.CUSTOMER;
import static dev.stagebatch.examples.webshop.Order.ORDER;
import static dev.stagebatch.examples.webshop.Order.STATE;
import static dev.stagebatch.examples.webshop.Order.State.OPEN;
import static dev.stagebatch.examples.webshop.Problems.notFound;
import static org.springframework.http.HttpStatus.NO_CONTENT;

import dev.stagebatch.Ids;
import dev.stagebatch.MyClient;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Email;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.Size;
import java.net.URI;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

/** Registers, shows and deletes customers. */
@RestController
class Customers {
  private final MyClient client;

  Customers(MyClient client) {
    this.client = client;
  }

  record SignUp(
      @NotBlank @Email @Size(max = 254) String email, @NotBlank @Size(max = 200) String name) {}

  @PostMapping("/customers")
  ResponseEntity<Customer> signUp(@Valid @RequestBody SignUp form) {
    Customer customer = new Customer(Ids.timeOrdered().toString(), form.email(), form.name());
    client.create(CUSTOMER, customer); // rejected if the email is taken
    return ResponseEntity.created(URI.create("/customers/" + customer.id())).body(customer);
  }

  @GetMapping("/customers/{id}")
  Customer show(@PathVariable String id) {
    return client.find(CUSTOMER, id).orElseThrow(() -> notFound(CUSTOMER.key(id)));
  }

  @DeleteMapping("/customers/{id}")
  @ResponseStatus(NO_CONTENT)
  void erase(@PathVariable String id) {
    client.runInTransaction(
        tx -> {
          tx.query(Order.of(id).where(STATE.is(OPEN))).forEach(order -> order.returnToStock(tx));
          if (tx.deleteCascading(CUSTOMER, id, ORDER) == 0) {
            throw notFound(CUSTOMER.key(id));
          }
        });
  }
}
