package dev.stagebatch.examples.changes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.fixtures.Http;
import dev.stagebatch.testkit.MockStore;
import java.util.List;

/** What an operator does with the command {@code indexes}. */
final class StoreIndexes {
  private static final String ROUTE = "/v1/stores/default/indexes";

  private StoreIndexes() {}

  static List<String> names(MockStore store) {
    return new Http(store.url()).get(ROUTE).json().findValuesAsText("name");
  }

  static void drop(MockStore store, String name) {
    Http.Answer dropped =
        new Http(store.url()).send("POST", ROUTE + "/drop", "{\"name\":\"" + name + "\"}");
    assertThat(dropped.json().findValuesAsText("name")).containsExactly(name);
  }
}
