package dev.stagebatch.examples.changes;

import dev.stagebatch.MyClient;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import java.util.Optional;

/** Rewrites every stored value of a type in the JSON form of the current class. */
final class Rewriting {
  private Rewriting() {}

  // snippet: rewrite
  static <T> void rewrite(MyClient client, ResourceType<T> type) {
    Query<T> first = Query.of(type).limit(100);
    Optional<String> cursor = Optional.empty();
    do {
      Query<T> query = cursor.map(first::from).orElse(first);
      cursor =
          client.executeInTransaction(
              tx -> {
                Page<T> page = tx.page(query);
                page.values().forEach(value -> tx.write(type, value));
                return page.next();
              });
    } while (cursor.isPresent());
  }
  // end snippet
}
