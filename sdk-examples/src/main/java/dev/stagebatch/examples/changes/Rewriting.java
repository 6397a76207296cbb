package dev.stagebatch.examples.changes;

import dev.stagebatch.MyClient;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import java.util.Optional;

/** Writes every value of a type again, as its class writes it today. */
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
