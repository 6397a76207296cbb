package dev.stagebatch.examples.shop;

import static dev.stagebatch.examples.shop.Shop.CUSTOMER;
import static dev.stagebatch.examples.shop.Shop.EMPLOYEE;
import static dev.stagebatch.examples.shop.Shop.ORDER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.Versioned;
import dev.stagebatch.Violation;
import dev.stagebatch.examples.shop.Shop.Customer;
import dev.stagebatch.examples.shop.Shop.Employee;
import dev.stagebatch.examples.shop.Shop.Order;
import dev.stagebatch.examples.shop.Shop.Status;
import dev.stagebatch.testkit.MockStoreExtension;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class BatchesTest {
  @Test
  void aBatchReportsWhatEachOperationDid(MyClient client) {
    // snippet: batch
    BatchExecutionResult result =
        client.executeBatchRequest(
            BatchRequest.builder()
                .create(ORDER, new Order("o-1", "c-1", Status.OPEN, new BigDecimal("19.90")))
                .write(CUSTOMER, new Customer("c-1", "Ada"))
                .delete(ORDER, "o-0")
                .build());

    List<Effect> effects = result.results().map(OperationResult::effect).toList();
    // end snippet

    assertThat(effects).containsExactly(Effect.CREATED, Effect.CREATED, Effect.UNCHANGED);
  }

  @Test
  void aDryRunGivesTheViolations(MyClient client) {
    BatchRequest request =
        BatchRequest.builder().write(EMPLOYEE, new Employee("e-1", "e-9")).build();
    List<ResourceKey> missing = new ArrayList<>();

    // snippet: violations
    try {
      client.dryRun(request);
    } catch (BatchRejectedException e) {
      for (Violation violation : e.violations()) {
        if (violation.kind() == Violation.Kind.MISSING_REFERENCE) {
          missing.add(violation.related().orElseThrow());
        }
      }
    }
    // end snippet

    assertThat(missing).containsExactly(EMPLOYEE.key("e-9"));
  }

  @Test
  void anExpectedVersionHoldsOnce(MyClient client) {
    client.write(CUSTOMER, new Customer("c-1", "Ada"));

    // snippet: expected-version
    Versioned<Customer> seen = client.findVersioned(CUSTOMER, "c-1").orElseThrow();
    client.update(CUSTOMER, new Customer("c-1", "Ada Lovelace"), seen.version());
    // end snippet

    assertThat(client.find(CUSTOMER, "c-1")).contains(new Customer("c-1", "Ada Lovelace"));
    assertThatThrownBy(() -> client.update(CUSTOMER, seen.value(), seen.version()))
        .isInstanceOf(BatchRejectedException.class);
  }
}
