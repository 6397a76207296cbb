package dev.stagebatch.contract.support;

import dev.stagebatch.Field;
import dev.stagebatch.ResourceType;

/** The suite's resource with a unique key. */
public record User(String id, String email, String team) {
  public static final Field<String> EMAIL = Field.of("email", String.class).ignoringCase();
  public static final Field<String> TEAM = Field.of("team", String.class);

  /** As a writer sees it who declares nothing. */
  public static final ResourceType<User> PLAIN = ResourceType.of("user", User.class, User::id);

  public static final ResourceType<User> USER = PLAIN.unique(EMAIL);

  public static User user(String id, String email) {
    return new User(id, email, null);
  }
}
