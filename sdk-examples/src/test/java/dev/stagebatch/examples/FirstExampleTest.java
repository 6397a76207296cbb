package dev.stagebatch.examples;

// snippet: first-test
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.stagebatch.testkit.Fault;
import dev.stagebatch.testkit.MockStore;
import org.junit.jupiter.api.Test;

class FirstExampleTest {
  @Test
  void aLostReplyDoublesNothing() {
    try (MockStore store = MockStore.start()) {
      store.failNext(Fault.DROP_REPLY);

      FirstExample.main(new String[] {store.url()});

      assertEquals(2, store.batches().size());
      assertEquals(2990, store.client().find(FirstExample.ORDER, "o-1").orElseThrow().cents());
    }
  }
}
// end snippet
