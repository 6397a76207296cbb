package dev.stagebatch.examples.recipes;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Marks users as deleted instead of removing them, and lets others have their email address. */
final class Users {
  private Users() {}

  // snippet: modelling-soft-delete
  record User(String id, String email, @Nullable Instant deletedAt) {}

  static final Field<String> EMAIL = Field.of("email", String.class).ignoringCase();
  static final Field<Instant> DELETED_AT = Field.of("deletedAt", Instant.class);

  static final ResourceType<User> USER =
      ResourceType.of("user", User.class, User::id).uniqueWhere(DELETED_AT.isMissing(), EMAIL);
  static final Query<User> ACTIVE = Query.of(USER).where(DELETED_AT.isMissing());

  static Optional<User> findByEmail(MyClient client, String email) {
    return client.query(ACTIVE.where(EMAIL.is(email))).findAny();
  }

  static void delete(MyClient client, String id) {
    client.set(USER, id, DELETED_AT, Instant.now());
  }

  /** Returns false if there is no such user, or if someone else now has the email address. */
  static boolean restore(MyClient client, String id) {
    try {
      return client.set(USER, id, DELETED_AT, null);
    } catch (BatchRejectedException e) {
      if (e.clashesOn(EMAIL)) {
        return false;
      }
      throw e;
    }
  }
  // end snippet
}
