package dev.stagebatch.internal.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Reads;
import dev.stagebatch.internal.transaction.BlockTransaction;
import java.lang.reflect.Method;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A new method of {@link Reads} must have a default, so the compiler would not ask for it. */
class ReadsImplementationsTest {
  @Test
  void eachOverridesEveryRead() {
    assertThat(inheritedFromReads(ForwardingReads.class)).as("ForwardingReads").isEmpty();
    assertThat(inheritedFromReads(BlockTransaction.class)).as("BlockTransaction").isEmpty();
    // Outside a block, the default of find is right: it drops the version.
    assertThat(inheritedFromReads(StoreReads.class)).as("StoreReads").containsExactly("find");
  }

  private static Stream<String> inheritedFromReads(Class<? extends Reads> type) {
    return Stream.of(type.getMethods())
        .filter(method -> method.getDeclaringClass() == Reads.class)
        .map(Method::getName);
  }
}
