package dev.stagebatch.examples.changes;

import static dev.stagebatch.examples.changes.Retyping.LOCATION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.examples.changes.Retyping.BothFields;
import dev.stagebatch.examples.changes.Retyping.NewFieldOnly;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class RetypingTest {
  record OldParcel(String id, int shelf) {}

  private static final Field<Integer> SHELF = Field.of("shelf", Integer.class);
  private static final ResourceType<OldParcel> OLD =
      ResourceType.of("parcel", OldParcel.class, OldParcel::id).index(SHELF);

  @BeforeEach
  void storeAnOldValue(MyClient client) {
    client.write(OLD, new OldParcel("a", 7));
  }

  @Test
  void besideTheOldVersionReadsAreRightButOnlyTheOldFieldFindsEverything(MyClient client) {
    client.write(BothFields.PARCEL, new BothFields.Parcel("b", 1, null));
    client.write(BothFields.PARCEL, new BothFields.Parcel("c", 7, null));
    Production.run(
        () ->
            client.write(OLD, new OldParcel("b", client.find(OLD, "b").orElseThrow().shelf() + 6)));

    assertThat(client.query(Query.of(BothFields.PARCEL).where(SHELF.is(7))))
        .extracting(BothFields.Parcel::location)
        .containsExactly("shelf 7", "shelf 7", "shelf 7");
    assertThat(idsAt(client, "shelf 7")).containsExactly("c");
  }

  @Test
  void afterTheRewriteAVersionWithOnlyTheNewFieldMayWriteToo(MyClient client) {
    Rewriting.rewrite(client, BothFields.PARCEL);
    client.write(BothFields.PARCEL, new BothFields.Parcel("b", 7, null));
    assertThat(idsAt(client, "shelf 7")).containsExactly("a", "b");
    assertThat(client.find(NewFieldOnly.PARCEL, "a"))
        .contains(new NewFieldOnly.Parcel("a", "shelf 7"));

    client.write(NewFieldOnly.PARCEL, new NewFieldOnly.Parcel("a", "yard"));
    client.write(BothFields.PARCEL, client.find(BothFields.PARCEL, "a").orElseThrow());

    assertThat(client.find(NewFieldOnly.PARCEL, "a"))
        .contains(new NewFieldOnly.Parcel("a", "yard"));
    assertThat(idsAt(client, "yard")).containsExactly("a");
  }

  @Test
  void theHistoryFromBeforeTheRewriteLacksTheNewField(MyClient client) {
    long version = client.history().version();
    Rewriting.rewrite(client, BothFields.PARCEL);

    assertThat(client.history().at(version).find(NewFieldOnly.PARCEL, "a"))
        .contains(new NewFieldOnly.Parcel("a", null));
  }

  @Test
  void anIncrementOfTheOldFieldLeavesTheStoredNewOneStale(MyClient client) {
    Rewriting.rewrite(client, BothFields.PARCEL);

    client.increment(BothFields.PARCEL, "a", SHELF, 1);

    assertThat(idsAt(client, "shelf 7")).containsExactly("a");
  }

  record WideParcel(String id, long shelf) {}

  @Test
  void aWiderNumberSharesItsIndexButTheOldVersionFailsOnLargerValues(
      MockStore store, MyClient client) {
    Field<Long> wideShelf = Field.of("shelf", Long.class);
    ResourceType<WideParcel> wide =
        ResourceType.of("parcel", WideParcel.class, WideParcel::id).index(wideShelf);
    client.increment(wide, "a", wideShelf, 1L);
    client.increment(OLD, "a", SHELF, 1);
    assertThat(client.find(OLD, "a")).contains(new OldParcel("a", 9));
    assertThat(StoreIndexes.names(store)).containsExactly("parcel(shelf)");

    client.write(wide, new WideParcel("a", 1L << 40));

    assertThatThrownBy(() -> client.find(OLD, "a")).isInstanceOf(ValueMappingException.class);
    assertThatThrownBy(() -> client.increment(OLD, "a", SHELF, 1))
        .isInstanceOf(ConditionFailedException.class);
  }

  enum OldSize {
    SMALL
  }

  enum Size {
    SMALL,
    LARGE
  }

  record OldBox(String id, OldSize size) {}

  record Box(String id, Size size) {}

  @Test
  void theOldVersionCannotReadAnAddedEnumConstant(MyClient client) {
    ResourceType<OldBox> old = ResourceType.of("box", OldBox.class, OldBox::id);
    ResourceType<Box> box = ResourceType.of("box", Box.class, Box::id);
    client.write(old, new OldBox("a", OldSize.SMALL));
    client.write(box, new Box("b", Size.LARGE));

    assertThat(client.find(box, "a")).contains(new Box("a", Size.SMALL));
    assertThatThrownBy(() -> client.find(old, "b")).isInstanceOf(ValueMappingException.class);
  }

  private static List<String> idsAt(MyClient client, String location) {
    return client
        .query(Query.of(BothFields.PARCEL).where(LOCATION.is(location)))
        .map(BothFields.Parcel::id)
        .toList();
  }
}
