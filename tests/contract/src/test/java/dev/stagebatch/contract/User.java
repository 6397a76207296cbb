package dev.stagebatch.contract;

import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;

/** The suite's resource with a unique key. */
record User(String id, String email, String team) {
  static final Field<String> EMAIL = Field.of("email", String.class).ignoringCase();
  static final Field<String> TEAM = Field.of("team", String.class);

  /** As a writer sees it who declares nothing. */
  static final ResourceType<User> PLAIN = ResourceType.of("user", User.class, User::id);

  static final ResourceType<User> USER = PLAIN.unique(EMAIL);

  static User user(String id, String email) {
    return new User(id, email, null);
  }
}
