package dev.stagebatch.examples.changes;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Violation;
import dev.stagebatch.examples.changes.Renaming.AfterRewrite;
import dev.stagebatch.examples.changes.Renaming.FirstDeploy;
import dev.stagebatch.examples.changes.Renaming.Original;
import dev.stagebatch.examples.changes.Renaming.SecondDeploy;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;

/** What a service does with its users, at one step of {@link Renaming}. */
record ServiceVersion<T>(
    ResourceType<T> type,
    Field<String> email,
    Field<Long> logins,
    BiFunction<String, String, T> newUser,
    Function<T, UserView> view) {
  record UserView(String id, String email, long logins) {}

  static final ServiceVersion<Original.User> ORIGINAL =
      new ServiceVersion<>(
          Original.USER,
          Original.MAIL,
          Original.VISITS,
          (id, email) -> new Original.User(id, email, 0),
          user -> new UserView(user.id(), user.mail(), user.visits()));
  static final ServiceVersion<FirstDeploy.User> FIRST_DEPLOY =
      new ServiceVersion<>(
          FirstDeploy.USER,
          FirstDeploy.EMAIL,
          FirstDeploy.LOGINS,
          (id, email) -> new FirstDeploy.User(id, email, 0),
          user -> new UserView(user.id(), user.mail(), user.visits()));
  static final ServiceVersion<SecondDeploy.User> SECOND_DEPLOY =
      new ServiceVersion<>(
          SecondDeploy.USER,
          SecondDeploy.EMAIL,
          SecondDeploy.LOGINS,
          (id, email) -> new SecondDeploy.User(id, email, 0),
          user -> new UserView(user.id(), user.email(), user.logins()));
  static final ServiceVersion<AfterRewrite.User> AFTER_REWRITE =
      new ServiceVersion<>(
          AfterRewrite.USER,
          AfterRewrite.EMAIL,
          AfterRewrite.LOGINS,
          (id, email) -> new AfterRewrite.User(id, email, 0),
          user -> new UserView(user.id(), user.email(), user.logins()));

  /** Returns false if someone else has that email. */
  boolean signUp(MyClient client, String id, String address) {
    try {
      client.create(type, newUser.apply(id, address));
      return true;
    } catch (BatchRejectedException e) {
      Violation first = e.violations().get(0);
      if (first.kind() == Violation.Kind.ALREADY_EXISTS && first.related().isPresent()) {
        return false;
      }
      throw e;
    }
  }

  void logIn(MyClient client, String id) {
    client.increment(type, id, logins, 1L);
  }

  /** Reads a user and writes it back, which leaves it under the names that this version writes. */
  void save(MyClient client, String id) {
    client.runInTransaction(tx -> tx.write(type, tx.find(type, id).orElseThrow()));
  }

  List<UserView> all(MyClient client) {
    return client.query(Query.of(type)).map(view).toList();
  }

  List<UserView> withEmail(MyClient client, String address) {
    return client.query(Query.of(type).where(email.is(address))).map(view).toList();
  }
}
