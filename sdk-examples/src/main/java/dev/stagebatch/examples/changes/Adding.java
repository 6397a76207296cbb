package dev.stagebatch.examples.changes;

import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;
import java.util.Objects;

/** Adds the field {@code plan} to {@code Account(String id, String name)}. */
final class Adding {
  private Adding() {}

  // snippet: add-field
  record Account(String id, String name, String plan) {
    Account {
      plan = Objects.requireNonNullElse(plan, "free");
    }
  }

  static final Field<String> PLAN = Field.of("plan", String.class).orElse("free");
  // end snippet

  static final ResourceType<Account> ACCOUNT =
      ResourceType.of("account", Account.class, Account::id).index(PLAN);
}
