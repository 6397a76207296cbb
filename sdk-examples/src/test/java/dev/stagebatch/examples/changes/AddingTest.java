package dev.stagebatch.examples.changes;

import static dev.stagebatch.examples.changes.Adding.ACCOUNT;
import static dev.stagebatch.examples.changes.Adding.PLAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.examples.changes.Adding.Account;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class AddingTest {
  record OldAccount(String id, String name) {}

  private static final ResourceType<OldAccount> OLD =
      ResourceType.of("account", OldAccount.class, OldAccount::id);

  @BeforeEach
  void storeAnOldValue(MyClient client) {
    client.write(OLD, new OldAccount("ada", "Ada"));
  }

  @Test
  void whileTheFieldKeepsItsDefaultBothVersionsMayWrite(MockStore store, MyClient client) {
    client.write(ACCOUNT, new Account("bob", "Bob", "free"));
    client.write(ACCOUNT, new Account("eve", "Eve", "free"));
    saveWithTheOldVersion(client, "bob");

    assertThat(client.query(Query.of(ACCOUNT).where(PLAN.is("free"))))
        .containsExactly(
            new Account("ada", "Ada", "free"),
            new Account("bob", "Bob", "free"),
            new Account("eve", "Eve", "free"));
    assertThat(store.scans()).isEmpty();
  }

  @Test
  void theOldVersionWarnsOfTheFieldAndDropsIt(MyClient client) {
    client.write(ACCOUNT, new Account("ada", "Ada", "gold"));
    assertThatThrownBy(() -> client.find(OLD, "ada"))
        .isInstanceOf(ValueMappingException.class)
        .hasMessageContaining("\"plan\"", "a write would drop it");

    saveWithTheOldVersion(client, "ada");

    assertThat(client.find(ACCOUNT, "ada")).contains(new Account("ada", "Ada", "free"));
  }

  @Test
  void aUniqueKeyWithADefaultLetsNoSecondValueLackTheField(MyClient client) {
    client.write(ACCOUNT.unique(PLAN), new Account("bob", "Bob", "gold"));

    assertThatThrownBy(() -> client.write(OLD, new OldAccount("eve", "Eve")))
        .isInstanceOf(BatchRejectedException.class);
  }

  @Test
  void aUniqueKeyWithNoDefaultExemptsTheValuesThatLackTheField(MyClient client) {
    client.write(ACCOUNT.unique(Field.of("plan", String.class)), new Account("bob", "Bob", "gold"));
    client.write(OLD, new OldAccount("eve", "Eve"));

    assertThat(client.count(Query.of(ACCOUNT))).isEqualTo(3);
  }

  record CreditedAccount(String id, String name, Long credits) {
    CreditedAccount {
      credits = credits == null ? 100 : credits;
    }
  }

  @Test
  void anAddedCounterStartsFromItsDefaultAndTheOldVersionResetsIt(MyClient client) {
    ResourceType<CreditedAccount> type =
        ResourceType.of("account", CreditedAccount.class, CreditedAccount::id);
    client.increment(type, "ada", Field.of("credits", Long.class).orElse(100L), -1L);
    assertThat(client.find(type, "ada").orElseThrow().credits()).isEqualTo(99);

    saveWithTheOldVersion(client, "ada");

    assertThat(client.find(type, "ada").orElseThrow().credits()).isEqualTo(100);
  }

  record Plan(String id) {}

  @Test
  void anAddedReferenceComesWithARewriteAndGoesWithTheOldVersionsWrite(MyClient client) {
    ResourceType<Plan> plans = ResourceType.of("plan", Plan.class, Plan::id);
    client.write(plans, new Plan("free"));
    ResourceType<Account> referring = ACCOUNT.references(plans, Account::plan);
    Query<Account> onFreePlan = Query.of(referring).referencing(plans, "free");
    assertThat(client.count(onFreePlan)).isZero();

    Rewriting.rewrite(client, referring);
    assertThat(client.count(onFreePlan)).isOne();

    saveWithTheOldVersion(client, "ada");
    assertThat(client.count(onFreePlan)).isZero();
  }

  private static void saveWithTheOldVersion(MyClient client, String id) {
    Production.run(() -> client.write(OLD, client.find(OLD, id).orElseThrow()));
  }
}
