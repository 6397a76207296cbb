package dev.stagebatch.contract.history;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.CommitHandler;
import dev.stagebatch.Follower;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Going back to an earlier version with one ordinary batch. */
@OnEveryDeployment
class RevertTest extends Contract {

  @Test
  void valuesAndReferencesAreAsTheyWere() {
    long version = put(item("a", 1), item("b", 1, "a"), item("c", 1), item("same", 1));
    List<Item> before = stored();
    execute(
        batch(item("b", 2), item("new", 1, "c"), item("same", 2), item("brief", 1))
            .delete(ITEM, "a"));
    execute(batch(item("b", 3, "new"), item("same", 1)).delete(ITEM, "brief"));

    BatchRequest revert = client.history().revertTo(version);
    assertThat(revert.operations())
        .map(Object::toString)
        .containsExactly("update item/a", "update item/b", "delete item/new");
    client.apply(revert);

    assertThat(stored()).isEqualTo(before);
    assertThat(ids(other, ALL.referencing(ITEM, "a"))).containsExactly("b");
    assertThat(client.history().revertTo(storeVersion()).operations()).isEmpty();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.history().revertTo(storeVersion() + 1));
  }

  @Test
  void aChangeAfterItWasBuiltRejectsIt() {
    long version = put(item("a", 1));
    put(item("a", 2), item("b", 1));
    BatchRequest revert = client.history().revertTo(version);
    put(item("b", 2));

    assertThat(rejection(revert.toBuilder()).violations())
        .map(Violation::key)
        .containsExactly(ITEM.key("b"));
  }

  @Test
  void whatOnlyFollowersChangedIsLeftToThem() {
    Follower follower = client.history().follower("sum");
    CommitHandler<RuntimeException> addUp =
        (commit, tx) -> {
          tx.createIfAbsent(ITEM, item("sum", 0));
          commit
              .changes(ITEM)
              .forEach(
                  change ->
                      tx.increment(
                          ITEM,
                          "sum",
                          Item.N,
                          change.after().map(Item::n).orElse(0L)
                              - change.before().map(Item::n).orElse(0L)));
        };
    follower.startAfter(0);
    long version = put(item("a", 1));
    put(item("a", 10), item("b", 100));
    follower.poll(Duration.ZERO, addUp);

    client.apply(client.history().revertTo(version));
    assertThat(get(other, "sum").n()).isEqualTo(110);
    follower.poll(Duration.ZERO, addUp);

    assertThat(stored()).containsExactly(item("a", 1), item("sum", 1));
  }

  @Test
  void aCommitsOwnTimeFindsIt() {
    long version = put(item("a", 1));
    Instant time = client.history().after(0).findFirst().orElseThrow().time();

    assertThat(
            Stream.of(Instant.MIN, time.minusNanos(1), time, Instant.MAX)
                .map(client.history()::versionAt))
        .containsExactly(0L, 0L, version, version);
  }
}
