package dev.stagebatch.examples.webshop;

import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;

// snippet: webshop-customer
record Customer(String id, String email, String name) {
  static final Field<String> EMAIL = Field.of("email", String.class).ignoringCase();

  static final ResourceType<Customer> CUSTOMER =
      ResourceType.of("customer", Customer.class, Customer::id).unique(EMAIL);
}
// end snippet
