package dev.stagebatch.examples.changes;

import static dev.stagebatch.examples.changes.Removing.CONTACT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.examples.changes.Removing.Contact;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class RemovingTest {
  record OldContact(String id, String name, String fax) {}

  record FaxLine(String id) {}

  private static final ResourceType<OldContact> OLD =
      ResourceType.of("contact", OldContact.class, OldContact::id);
  private static final ResourceType<FaxLine> LINE =
      ResourceType.of("line", FaxLine.class, FaxLine::id);

  @Test
  void eachVersionReadsWhatTheOtherWritesAndTheNewOneDropsTheField(MyClient client) {
    client.write(OLD, new OldContact("ada", "Ada", "555"));

    client.write(CONTACT, client.find(CONTACT, "ada").orElseThrow());
    assertThat(client.find(OLD, "ada")).contains(new OldContact("ada", "Ada", null));

    client.write(OLD, client.find(OLD, "ada").orElseThrow());
    assertThat(client.find(CONTACT, "ada")).contains(new Contact("ada", "Ada"));
  }

  @Test
  void aKeyOnTheFieldExemptsWhatTheNewVersionWrites(MyClient client) {
    ResourceType<OldContact> keyed =
        OLD.unique(Field.of("name", String.class), Field.of("fax", String.class));
    client.write(keyed, new OldContact("ada", "Ada", "555"));

    client.write(CONTACT, new Contact("twin", "Ada"));
    client.write(CONTACT, new Contact("triplet", "Ada"));

    assertThat(client.find(CONTACT, "triplet")).isPresent();
  }

  @Test
  void aKeyHoldsUntilItIsDroppedAndComesBackWithAVersionThatDeclaresIt(
      MockStore store, MyClient client) {
    ResourceType<OldContact> keyed = OLD.unique(Field.of("fax", String.class));
    client.write(keyed, new OldContact("ada", "Ada", "555"));
    assertThatThrownBy(() -> client.write(OLD, new OldContact("bob", "Bob", "555")))
        .isInstanceOf(BatchRejectedException.class);

    StoreIndexes.drop(store, "contact(fax)");
    client.write(OLD, new OldContact("bob", "Bob", "555"));
    assertThat(StoreIndexes.names(store)).isEmpty();

    client.write(keyed, new OldContact("eve", "Eve", "777"));
    assertThat(StoreIndexes.names(store)).containsExactly("contact(fax)");
  }

  @Test
  void aReferenceStaysUntilTheValueIsWrittenAgain(MyClient client) {
    client.write(LINE, new FaxLine("555"));
    client.write(OLD.references(LINE, OldContact::fax), new OldContact("ada", "Ada", "555"));
    assertThatThrownBy(() -> client.delete(LINE, "555")).isInstanceOf(BatchRejectedException.class);

    Rewriting.rewrite(client, CONTACT);
    client.delete(LINE, "555");

    assertThat(client.find(LINE, "555")).isEmpty();
  }
}
