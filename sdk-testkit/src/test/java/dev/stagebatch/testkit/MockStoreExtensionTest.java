package dev.stagebatch.testkit;

import static dev.stagebatch.testkit.Counter.creating;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.MyClient;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class MockStoreExtensionTest {
  private static final List<MockStore> USED = new ArrayList<>();

  private final MockStore fromConstructor;

  MockStoreExtensionTest(MockStore store) {
    fromConstructor = store;
  }

  @BeforeAll
  static void fillTheStoreOfTheClass(MyClient client) {
    client.apply(creating("class", "a"));
  }

  @BeforeEach
  void fill(MyClient client) {
    client.apply(creating("before", "a"));
  }

  @RepeatedTest(2)
  void eachTestHasOneStoreOfItsOwn(MockStore store, MyClient client) {
    USED.add(store);
    client.apply(creating("test", "b"));

    assertThat(store).isSameAs(fromConstructor);
    assertThat(store.batches()).containsExactly(creating("before", "a"), creating("test", "b"));
  }

  @AfterAll
  static void theTestsStoresAreClosed(MockStore ofTheClass) {
    assertThat(ofTheClass.batches()).containsExactly(creating("class", "a"));
    assertThat(USED)
        .isNotEmpty()
        .allSatisfy(store -> assertThatThrownBy(store::client).hasMessageContaining("closed"));
  }
}
