package dev.stagebatch.contract.batches;

import static dev.stagebatch.Effect.CREATED;
import static dev.stagebatch.Effect.DELETED;
import static dev.stagebatch.Effect.UNCHANGED;
import static dev.stagebatch.Effect.UPDATED;
import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.VerbatimCodec;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

@OnEveryDeployment
class EffectsTest extends Contract {
  @Test
  void anEmptyBatchSucceedsAndTheVersionStays() {
    assertThat(execute(batch()).version()).isZero();
    long version = put(item("a", 1));

    BatchExecutionResult result = execute(batch());

    assertThat(result.version()).isEqualTo(version).isPositive();
    assertThat(result.results()).isEmpty();
  }

  @Test
  void eachOperationReportsItsEffectAndTheVersionRightAfterIt() {
    long before = put(item("same", 1), item("changed", 1), item("gone", 1));

    BatchExecutionResult result =
        execute(
            batch(item("same", 1), item("changed", 2), item("new", 1))
                .delete(ITEM, "gone")
                .delete(ITEM, "never")
                .check(ITEM, "same", before)
                .check(ITEM, "changed", before));

    long after = before + 1;
    assertThat(result.version()).isEqualTo(after);
    assertThat(result.results())
        .extracting(each -> each.key().id(), OperationResult::effect, OperationResult::version)
        .containsExactly(
            tuple("same", UNCHANGED, before),
            tuple("changed", UPDATED, after),
            tuple("new", CREATED, after),
            tuple("gone", DELETED, 0L),
            tuple("never", UNCHANGED, 0L),
            tuple("same", UNCHANGED, before),
            tuple("changed", UNCHANGED, after));
    assertThat(Stream.of(CREATED, UPDATED, DELETED, UNCHANGED).map(result::count))
        .containsExactly(1L, 1L, 1L, 4L);
    assertThat(Stream.of("same", "changed", "new").map(this::versionOf))
        .containsExactly(before, after, after);
  }

  @Test
  void operationsOnOneResourceApplyInOrder() {
    BatchExecutionResult result =
        execute(
            batch(item("a", 1), item("a", 1))
                .delete(ITEM, "a")
                .create(ITEM, item("a", 2))
                .write(ITEM, item("a", 3)));

    assertThat(result.results())
        .extracting(OperationResult::effect)
        .containsExactly(CREATED, UNCHANGED, DELETED, CREATED, UPDATED);
    assertThat(stored()).containsExactly(item("a", 3));
  }

  @Test
  void aChangeThatIsUndoneInTheSameBatchStillRaisesTheVersion() {
    long before = put(item("a", 1));

    assertThat(execute(batch(item("a", 2), item("a", 1))).version()).isEqualTo(before + 1);
    assertThat(versionOf("a")).isEqualTo(before + 1);
    assertThat(execute(batch(item("b", 1)).delete(ITEM, "b")).version()).isEqualTo(before + 2);
  }

  @Test
  void anExpectedVersionIsComparedWithTheVersionBeforeTheBatch() {
    long before = put(item("a", 1));

    execute(
        batch()
            .update(ITEM, item("a", 2), before)
            .delete(ITEM, "a", before)
            .update(ITEM, item("a", 3), before)
            .update(ITEM, item("b", 1), 0)
            .check(ITEM, "b", 0));

    assertThat(stored()).containsExactly(item("a", 3), item("b", 1));
  }

  @Test
  void aVersionIsNeverReusedAfterADelete() {
    long first = put(item("a", 1));
    client.delete(ITEM, "a", first);
    client.create(ITEM, item("a", 1));

    assertThat(versionOf("a")).isEqualTo(first + 2);
    assertThatThrownBy(() -> client.update(ITEM, item("a", 2), first))
        .isInstanceOf(BatchRejectedException.class);
  }

  @Test
  void whitespaceEscapesAndTheOrderOfMembersAndReferencesChangeNothing() {
    put(item("x", 0), item("y", 0));
    long version = write("{\"a\":\"é/\",\"b\":{\"c\":[1,2],\"d\":1.0}}", "x", "y").version();

    BatchExecutionResult again =
        write(" { \"b\" : {\"d\":1.0, \"c\":[1, 2]},\n\"\\u0061\":\"\\u00e9\\/\"}", "y", "x", "y");

    assertThat(again.results())
        .containsExactly(new OperationResult(new ResourceKey("doc", "d"), UNCHANGED, version));
    assertThat(again.version()).isEqualTo(version);
  }

  @Test
  void arrayOrderTheSpellingOfNumbersAndReferencesAloneAreChanges() {
    put(item("x", 0));
    write("[1,2]");

    assertThat(
            List.of(
                write("[2,1]"),
                write("[2,1.0]"),
                write("[2,1e0]"),
                write("[2,1e0]", "x"),
                write("[2,1e0]")))
        .extracting(result -> result.count(UPDATED))
        .containsOnly(1L);
  }

  @Test
  void aDryRunGivesTheSameResultAndChangesNothing() {
    long before = put(item("a", 1), item("b", 1));
    BatchRequest request =
        batch(item("a", 2), item("c", 1, "d"), item("d", 1), item("d", 1))
            .delete(ITEM, "b")
            .build();

    BatchExecutionResult dry = client.dryRun(request);

    assertThat(stored()).containsExactly(item("a", 1), item("b", 1));
    assertThat(storeVersion()).isEqualTo(before);
    BatchExecutionResult real = client.executeBatchRequest(request);
    assertThat(dry.version()).isEqualTo(real.version());
    assertThat(dry.results().toList()).isEqualTo(real.results().toList());
  }

  @Test
  void storesShareNoResourcesVersionsOrBatchIds() {
    MyClient elsewhere = connect(storeName.toUpperCase(Locale.ROOT));
    put(item("parent", 1));
    execute(batch(item("a", 1, "parent")).id("same-id"));

    assertThat(ids(elsewhere, ALL)).isEmpty();
    assertThat(elsewhere.staged("same-id").status()).isEmpty();
    assertThatThrownBy(() -> elsewhere.write(ITEM, item("b", 1, "parent")))
        .isInstanceOf(BatchRejectedException.class);
    assertThat(
            elsewhere.executeBatchRequest(batch(item("parent", 2)).id("same-id").build()).version())
        .isEqualTo(1);
    elsewhere.delete(ITEM, "parent");
    assertThat(stored()).containsExactly(item("a", 1, "parent"), item("parent", 1));
  }

  private BatchExecutionResult write(String json, String... refs) {
    return execute(
        batch()
            .write(
                VerbatimCodec.as("doc", "d")
                    .referencesAll(any -> Stream.of(refs).map(ITEM::key).toList()),
                json));
  }
}
