package dev.stagebatch.contract.batches;

import static dev.stagebatch.Violation.Kind.VERSION_MISMATCH;
import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.VerbatimCodec;
import java.util.List;
import org.junit.jupiter.api.Test;

@OnEveryDeployment
class ViolationsTest extends Contract {
  @Test
  void referencesMayPointForwardInCirclesAndAtThemselves() {
    execute(
        batch(
            item("child", 0, "parent"),
            item("a", 0, "b"),
            item("self", 0, "self"),
            item("b", 0, "a"),
            item("parent", 0)));

    assertThat(stored()).hasSize(5);
  }

  @Test
  void deletingAParentWithItsChildrenOrAWholeCycleWorksInAnyOrder() {
    put(
        item("parent", 0),
        item("c1", 0, "parent"),
        item("c2", 0, "parent"),
        item("a", 0, "b"),
        item("b", 0, "a", "b"));

    execute(
        batch()
            .delete(ITEM, "parent")
            .delete(ITEM, "a")
            .delete(ITEM, "c1")
            .delete(ITEM, "c2")
            .delete(ITEM, "b"));

    assertThat(stored()).isEmpty();
  }

  @Test
  void everyBadOperationIsNamedByIndexAndKeyAndNothingIsApplied() {
    Item[] items = numbered(50);
    items[7] = item("seven", 0, "ghost");
    items[31] = item("thirty-one", 0, "n00000", "phantom");

    BatchRejectedException rejection = rejection(batch(items));

    assertThat(summary(rejection))
        .containsExactly(
            "7 MISSING_REFERENCE seven ghost", "31 MISSING_REFERENCE thirty-one phantom");
    assertThat(rejection.violationCount()).isEqualTo(2);
    assertThat(rejection)
        .hasMessageContainingAll("operation 7", "item/seven", "item/ghost", "operation 31");
    assertThat(stored()).isEmpty();
    assertThat(storeVersion()).isZero();
  }

  @Test
  void aStoredReferenceLeftDanglingIsBlamedOnTheDelete() {
    put(item("parent", 0), item("child", 0, "parent"));

    assertThat(summary(rejection(batch(numbered(3)).delete(ITEM, "parent"))))
        .containsExactly("3 STILL_REFERENCED parent child");
  }

  @Test
  void ofManyChildrenTheFirstThousandAreListedAndAllThatStayAreCounted() {
    put(item("parent", 0), item("other", 0), item("z", 0, "other"));
    put(numbered(1200, "parent"));

    BatchRejectedException rejection =
        rejection(
            batch()
                .delete(ITEM, "parent")
                .delete(ITEM, "n00000")
                .write(ITEM, item("n00001", 0))
                .delete(ITEM, "n01198")
                .write(ITEM, item("n01199", 0, "parent"))
                .delete(ITEM, "other")
                .delete(ITEM, "unknown"));

    assertThat(summary(rejection))
        .hasSize(1000)
        .startsWith("0 STILL_REFERENCED parent n00002")
        .endsWith("0 STILL_REFERENCED parent n01001");
    // 1,196 children stay, one is written with its reference, and the other parent has one.
    assertThat(rejection.violationCount()).isEqualTo(1198);
  }

  @Test
  void aWrittenReferenceLeftDanglingIsBlamedOnTheWriteEvenIfItChangesNothing() {
    put(item("parent", 0), item("child", 0, "parent"));

    assertThat(
            summary(
                rejection(
                    batch(numbered(2))
                        .delete(ITEM, "parent")
                        .write(ITEM, item("child", 0, "parent")))))
        .containsExactly("3 MISSING_REFERENCE child parent");
  }

  @Test
  void aCheckIsNotAWriteOfTheReferences() {
    long version = put(item("parent", 0), item("child", 0, "parent"));

    assertThat(
            summary(
                rejection(
                    batch()
                        .delete(ITEM, "parent")
                        .check(ITEM, "child", version)
                        .check(ITEM, "parent", version))))
        .containsExactly("0 STILL_REFERENCED parent child");
  }

  @Test
  void onlyTheLastWriteDeclaresReferences() {
    put(item("old", 0), item("child", 0, "old"));

    execute(
        batch(
                item("child", 0, "ghost"),
                item("brief", 0, "ghost"),
                item("child", 0, "new"),
                item("new", 0))
            .delete(ITEM, "brief"));

    client.delete(ITEM, "old");
    assertThat(summary(rejection(batch().delete(ITEM, "new"))))
        .containsExactly("0 STILL_REFERENCED new child");
  }

  @Test
  void aParentThatIsDeletedAndWrittenAgainKeepsItsChildren() {
    put(item("parent", 0), item("child", 0, "parent"));

    execute(
        batch()
            .delete(ITEM, "parent")
            .addAll(batch(numbered(3)).build())
            .create(ITEM, item("parent", 1)));

    assertThat(ids(client, ALL.referencing(ITEM, "parent"))).containsExactly("child");
    assertThat(summary(rejection(batch().delete(ITEM, "parent"))))
        .containsExactly("0 STILL_REFERENCED parent child");
  }

  @Test
  void aReferenceNamesATypeAsWellAsAnId() {
    client.write(VerbatimCodec.as("Item", "parent"), "1");

    assertThat(summary(rejection(batch(item("child", 0, "parent")))))
        .containsExactly("0 MISSING_REFERENCE child parent");
  }

  @Test
  void aCreateFailsOnAStoredResourceAndOnOneWrittenEarlierInTheBatch() {
    put(item("a", 1));

    assertThat(
            summary(
                rejection(
                    batch(item("b", 1), item("c", 1))
                        .create(ITEM, item("a", 1))
                        .create(ITEM, item("b", 1)))))
        .containsExactly("2 ALREADY_EXISTS a", "3 ALREADY_EXISTS b");
  }

  @Test
  void aStaleExpectedVersionFailsForEveryVerb() {
    long stale = put(item("a", 1), item("b", 1), item("c", 1));
    put(item("a", 2), item("b", 2), item("c", 2));

    assertThat(
            rejection(
                    batch()
                        .delete(ITEM, "a", stale)
                        .update(ITEM, item("b", 2), stale)
                        .check(ITEM, "c", 0)
                        .delete(ITEM, "absent", stale))
                .violations())
        .extracting(Violation::index, Violation::kind)
        .containsExactly(
            tuple(0L, VERSION_MISMATCH),
            tuple(1L, VERSION_MISMATCH),
            tuple(2L, VERSION_MISMATCH),
            tuple(3L, VERSION_MISMATCH));
  }

  private static List<String> summary(BatchRejectedException rejection) {
    return rejection.violations().stream()
        .map(
            each ->
                each.index()
                    + " "
                    + each.kind()
                    + " "
                    + each.key().id()
                    + each.related().map(key -> " " + key.id()).orElse(""))
        .toList();
  }
}
