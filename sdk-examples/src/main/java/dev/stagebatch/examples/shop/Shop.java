package dev.stagebatch.examples.shop;

import dev.stagebatch.ResourceType;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** Declares the shop's records and their resource types. */
public final class Shop {
  private Shop() {}

  public record Customer(String id, String name) {}

  public enum Status {
    OPEN,
    SHIPPED
  }

  public record Order(String id, String customerId, Status status, BigDecimal total) {
    public Order plus(BigDecimal amount) {
      return new Order(id, customerId, status, total.add(amount));
    }
  }

  public record OrderLine(String id, String orderId, String product, int quantity) {}

  public record Employee(String id, @Nullable String managerId) {}

  // snippet: resource-types
  public static final ResourceType<Customer> CUSTOMER =
      ResourceType.of("customer", Customer.class, Customer::id);

  public static final ResourceType<Order> ORDER =
      ResourceType.of("order", Order.class, Order::id).references(CUSTOMER, Order::customerId);

  // By name, for a type that refers to itself or is in a cycle. A null id is no reference.
  public static final ResourceType<Employee> EMPLOYEE =
      ResourceType.of("employee", Employee.class, Employee::id)
          .references("employee", Employee::managerId);
  // end snippet

  public static final ResourceType<OrderLine> ORDER_LINE =
      ResourceType.of("order-line", OrderLine.class, OrderLine::id)
          .references(ORDER, OrderLine::orderId);
}
