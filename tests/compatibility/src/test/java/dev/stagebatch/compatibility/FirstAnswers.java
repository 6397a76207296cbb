package dev.stagebatch.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Violation;
import dev.stagebatch.compatibility.recorder.Library;
import dev.stagebatch.compatibility.recorder.Shop;
import dev.stagebatch.compatibility.recorder.User;

/**
 * Sends batches that a release's SDK has sent, now with today's. With another digest, the store
 * would refuse each as a reuse of its id.
 */
final class FirstAnswers {
  private FirstAnswers() {}

  static void assertAreGivenAgain(Release release, String url) {
    assertInShop(url);
    if (release.isAtLeast02()) {
      assertInLibrary(url);
    }
  }

  private static void assertInLibrary(String url) {
    try (MyClient library = new User(url).client(Library.STORE)) {
      long version = library.history().version();

      assertThat(library.executeBatchRequest(Library.FOUNDING).version()).isEqualTo(1);
      BatchExecutionResult lending = library.executeBatchRequest(Library.LENDING);
      assertThat(lending.version()).isEqualTo(2);
      assertThat(lending.results().map(OperationResult::effect).limit(4))
          .containsExactly(Effect.CREATED, Effect.UPDATED, Effect.UPDATED, Effect.UNCHANGED);
      assertThatThrownBy(() -> library.apply(Library.OVERDRAWN))
          .isInstanceOfSatisfying(
              ConditionFailedException.class, failed -> assertThat(failed.index()).isEqualTo(1));

      assertThat(library.history().version()).isEqualTo(version);
    }
  }

  private static void assertInShop(String url) {
    try (MyClient shop = new User(url).client("shop")) {
      assertThat(shop.executeBatchRequest(Shop.FOUNDING).version()).isEqualTo(1);
      assertThat(shop.executeBatchRequest(Shop.ODDITIES).version()).isEqualTo(3);
      BatchExecutionResult changes = shop.executeBatchRequest(Shop.CHANGES);
      assertThat(changes.version()).isEqualTo(2);
      assertThat(changes.results().map(OperationResult::effect).limit(4))
          .containsExactly(Effect.UPDATED, Effect.UNCHANGED, Effect.CREATED, Effect.DELETED);
      assertThatThrownBy(() -> shop.apply(Shop.REJECTED))
          .isInstanceOfSatisfying(
              BatchRejectedException.class,
              rejected ->
                  assertThat(rejected.violations())
                      .extracting(Violation::kind)
                      .containsExactly(Violation.Kind.values()));
      assertThatThrownBy(() -> shop.apply(Shop.DISCARDED))
          .isInstanceOf(BatchStateException.class)
          .hasMessageContaining("A client discarded it.");
    }
  }
}
