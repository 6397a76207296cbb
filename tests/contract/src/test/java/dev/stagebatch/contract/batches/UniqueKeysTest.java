package dev.stagebatch.contract.batches;

import static dev.stagebatch.contract.support.User.EMAIL;
import static dev.stagebatch.contract.support.User.PLAIN;
import static dev.stagebatch.contract.support.User.TEAM;
import static dev.stagebatch.contract.support.User.USER;
import static dev.stagebatch.contract.support.User.user;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.Field;
import dev.stagebatch.Follower;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.Threads;
import dev.stagebatch.contract.support.User;
import dev.stagebatch.contract.support.VerbatimCodec;
import dev.stagebatch.internal.common.Limits;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

@OnEveryDeployment
class UniqueKeysTest extends Contract {
  @Test
  void aClashNamesTheLaterWriteTheHolderAndTheFieldsButNoValue() {
    client.write(USER, user("a", "ada@x"));

    BatchRejectedException e =
        rejection(
            users(
                USER,
                user("z", "new@x"),
                user("b", "ADA@x"),
                user("y", "NEW@x"),
                user("x", "new@X")));

    assertThat(e.violations())
        .extracting(
            Violation::index, Violation::kind, Violation::key, each -> each.related().orElseThrow())
        .containsExactly(
            tuple(1L, Violation.Kind.ALREADY_EXISTS, USER.key("b"), USER.key("a")),
            tuple(2L, Violation.Kind.ALREADY_EXISTS, USER.key("y"), USER.key("z")),
            tuple(3L, Violation.Kind.ALREADY_EXISTS, USER.key("x"), USER.key("z")));
    assertThat(e.getMessage()).contains("user(email)").doesNotContain("@");
    assertThat(other.count(Query.of(USER))).isOne();
  }

  @Test
  void keysAreCheckedAfterTheWholeBatch() {
    execute(users(USER, user("a", "1"), user("b", "2"), user("c", "3")));

    execute(
        users(USER, user("a", "2"), user("b", "1"), user("d", "3"), user("e", "1"), user("e", "5"))
            .delete(USER, "c"));

    assertThat(other.query(Query.of(USER).orderBy(EMAIL.ascending())).map(User::id))
        .containsExactly("b", "a", "d", "e");
  }

  @Test
  void givingUpTheValueOfOneKeyFreesNoValueOfAnother() {
    ResourceType<User> twoKeys = PLAIN.unique(EMAIL).unique(TEAM);
    client.write(twoKeys, new User("a", "1", "red"));

    for (BatchRequest.Builder batch :
        List.of(
            users(twoKeys, new User("a", "2", "red"), new User("b", "3", "red")),
            users(twoKeys, new User("a", "1", "blue"), new User("b", "1", "green")))) {
      assertThat(rejection(batch).violations())
          .extracting(Violation::key, each -> each.related().orElseThrow())
          .containsExactly(tuple(USER.key("b"), USER.key("a")));
    }
  }

  @Test
  void aKeyHoldsForWritersThatDoNotDeclareItAndForUndo() {
    client.write(USER, user("a", "1"));
    String moved = execute(users(PLAIN, user("a", "2"))).batchId();
    other.write(PLAIN, user("b", "1"));

    assertThat(rejection(users(PLAIN, user("c", "2"))).violations()).hasSize(1);
    assertThat(rejection(client.history().undo(moved).toBuilder()).violations().get(0).related())
        .contains(USER.key("b"));
  }

  @Test
  void missingFieldsAndArraysAreExemptAndLongValuesAreComparedWhole() {
    BatchRequest.Builder batch = BatchRequest.builder();
    String start = "x".repeat(5000);
    List<String> values =
        List.of(
            "null",
            "null",
            "1",
            "1",
            "[\"a\"]",
            "[\"a\"]",
            "\"a\"",
            "\"" + start + "1\"",
            "\"" + start + "2\"");
    for (int i = 0; i < values.size(); i++) {
      batch.write(
          VerbatimCodec.as("user", "u" + i).unique(EMAIL, TEAM),
          "{\"team\":\"t\",\"email\":" + values.get(i) + "}");
    }
    execute(batch);

    execute(
        users(
            PLAIN,
            new User("other team", "a", "u"),
            user("no team", "a"),
            user("no team either", "a")));
    assertThat(
            rejection(users(PLAIN, new User("long", start + "2", "t")))
                .violations()
                .get(0)
                .related())
        .contains(USER.key("u8"));
  }

  @Test
  void aDryRunChecksAKeyThatTheStoreLacksAndDoesNotStoreIt() {
    execute(users(PLAIN, user("a", "1"), user("b", "2"), user("twin", "2")));

    client.dryRun(
        users(USER, user("a", "3"), user("c", "1"), new User("twin", "2", "t"), user("d", "4"))
            .build());
    assertThatThrownBy(
            () ->
                client.dryRun(
                    users(USER, user("c", "2"), user("d", "4"), user("e", "5"), user("f", "6"))
                        .delete(USER, "b")
                        .build()))
        .hasMessageContaining("user/c has the same email as user/twin");

    assertThat(storeOf(client).admin().indexes()).isEmpty();
  }

  @Test
  void oldDuplicatesAreListedAndStayWritableWhileTheirKeyStaysTheSame() {
    execute(users(PLAIN, user("a", "1"), user("b", "1"), user("c", "1"), user("d", "2")));

    assertThat(
            rejection(users(USER, user("e", "1"), user("f", "3"), user("g", "4"), user("h", "5")))
                .violations())
        .hasSize(1);
    assertThat(duplicates()).containsExactly(List.of("a", "b", "c"));

    execute(users(USER, new User("a", "1", "moved"), user("b", "6")));
    assertThat(rejection(users(USER, user("b", "1"))).violations()).hasSize(1);
    assertThat(duplicates()).containsExactly(List.of("a", "c"));
    client.delete(USER, "c");
    assertThat(duplicates()).isEmpty();
  }

  @Test
  void ofThoseWhoRaceForOneValueOneWins() {
    List<Boolean> won =
        Threads.map(
            8,
            index -> {
              try {
                (index % 2 == 0 ? client : other)
                    .runInTransaction(tx -> tx.create(USER, user("u" + index, "one")));
                return true;
              } catch (BatchRejectedException e) {
                return false;
              }
            });

    assertThat(won).containsOnlyOnce(true);
  }

  @Test
  void pastTheLimitAPlainIndexIsIgnoredAndAUniqueKeyFailsTheBatch() {
    ResourceType<String> full = VerbatimCodec.as("user", "a");
    for (int i = 0; i < Limits.INDEXES; i++) {
      full = full.index(Field.of("f" + i, Long.class));
    }
    client.write(full, "{}");

    client.write(PLAIN.index(TEAM), user("b", "1"));
    assertThatThrownBy(() -> client.write(USER, user("c", "2")))
        .isInstanceOf(BatchStateException.class)
        .hasMessageContainingAll("user(email)", "16 indexes", "--drop");
    assertThat(storeOf(client).admin().indexes()).hasSize(Limits.INDEXES);

    assertThat(storeOf(client).admin().dropIndexes("user(f3)")).hasSize(1);
    client.write(USER, user("c", "2"));
    assertThat(rejection(users(PLAIN, user("d", "1"))).violations()).hasSize(1);
  }

  @Test
  void aDroppedKeyNoLongerHoldsUntilItIsDeclaredAgain() {
    client.write(USER, user("a", "1"));

    storeOf(client).admin().dropIndexes("user(email)");
    execute(users(PLAIN, user("a", "2"), user("b", "2")));
    client.write(USER, user("c", "1"));

    assertThat(duplicates()).containsExactly(List.of("a", "b"));
  }

  @Test
  void aFollowersLaterCommitDoesNotHideAnEarlierOnesClash() {
    client.write(USER, user("holder", "taken"));
    Follower follower = client.history().follower("f");
    follower.startAfter(storeVersion());
    long first = put(Item.item("first", 1));
    put(Item.item("second", 2));

    assertThatThrownBy(
            () ->
                follower.poll(
                    Duration.ZERO,
                    (commit, tx) ->
                        tx.write(
                            USER,
                            commit.version() == first
                                ? user("new", "taken")
                                : user("holder", "free"))))
        .isInstanceOf(BatchRejectedException.class);
  }

  private List<List<String>> duplicates() {
    return storeOf(other).admin().indexes().get(0).duplicates();
  }

  private static BatchRequest.Builder users(ResourceType<User> type, User... users) {
    return BatchRequest.builder().writeAll(type, List.of(users));
  }
}
