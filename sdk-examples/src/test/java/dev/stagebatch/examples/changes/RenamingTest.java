package dev.stagebatch.examples.changes;

import static dev.stagebatch.examples.changes.ServiceVersion.AFTER_REWRITE;
import static dev.stagebatch.examples.changes.ServiceVersion.FIRST_DEPLOY;
import static dev.stagebatch.examples.changes.ServiceVersion.ORIGINAL;
import static dev.stagebatch.examples.changes.ServiceVersion.SECOND_DEPLOY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.Field;
import dev.stagebatch.Follower;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.examples.changes.Renaming.AfterRewrite;
import dev.stagebatch.examples.changes.Renaming.FirstDeploy;
import dev.stagebatch.examples.changes.Renaming.Original;
import dev.stagebatch.examples.changes.Renaming.SecondDeploy;
import dev.stagebatch.examples.changes.ServiceVersion.UserView;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.testkit.MockStore;
import dev.stagebatch.testkit.MockStoreExtension;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class RenamingTest {
  private static final String ADA = "ada@example.com";

  @BeforeEach
  void storeAnOldValue(MyClient client) {
    client.write(Original.USER, new Original.User("ada", ADA, 40));
  }

  @Test
  void bothDeploysShareOneKeyWhichHoldsOnceTheOldKeyIsDropped(MockStore store, MyClient client) {
    FIRST_DEPLOY.signUp(client, "bob", "bob@example.com");
    SECOND_DEPLOY.signUp(client, "eve", "eve@example.com");
    assertThat(StoreIndexes.names(store))
        .containsExactlyInAnyOrder("user(mail)", "user(email formerly mail)");

    StoreIndexes.drop(store, "user(mail)");

    assertThat(SECOND_DEPLOY.signUp(client, "twin", ADA)).isFalse();
    assertThat(FIRST_DEPLOY.signUp(client, "twin", "eve@example.com")).isFalse();
    assertThat(SECOND_DEPLOY.withEmail(client, ADA)).containsExactly(new UserView("ada", ADA, 40));
    assertThat(store.scans()).isEmpty();
  }

  @Test
  void aQueryByAPlainNameKnowsNoFormerName(MyClient client) {
    Production.run(
        () -> assertThat(client.count(Query.of(SecondDeploy.USER).where("email", ADA))).isZero());
  }

  @Test
  void aRollbackOfBothDeploysLosesWhatTheSecondHasWritten(MyClient client) {
    SECOND_DEPLOY.save(client, "ada");
    assertThat(FIRST_DEPLOY.all(client)).containsExactly(new UserView("ada", ADA, 40));

    Production.run(() -> ORIGINAL.save(client, "ada"));

    assertThat(SECOND_DEPLOY.all(client)).containsExactly(new UserView("ada", null, 0));
  }

  @Test
  void anIncrementThatTheOtherVersionRepeatsCountsOnceAndAWriteIsRefused(MyClient client) {
    client.apply(
        BatchRequest.builder()
            .id("login-1")
            .increment(FirstDeploy.USER, "ada", FirstDeploy.LOGINS, 1L)
            .build());
    BatchRequest repeated =
        BatchRequest.builder()
            .id("login-1")
            .increment(SecondDeploy.USER, "ada", SecondDeploy.LOGINS, 1L)
            .build();

    client.apply(repeated);
    assertThat(SECOND_DEPLOY.all(client)).containsExactly(new UserView("ada", ADA, 41));

    FirstDeploy.User first = new FirstDeploy.User("bob", "bob@example.com", 0);
    SecondDeploy.User second = new SecondDeploy.User("bob", "bob@example.com", 0);
    client.apply(BatchRequest.builder().id("bob").create(FirstDeploy.USER, first).build());
    assertThatThrownBy(
            () ->
                client.apply(
                    BatchRequest.builder().id("bob").create(SecondDeploy.USER, second).build()))
        .isInstanceOf(BatchStateException.class)
        .hasMessageContaining("unless this repeats");
  }

  @Test
  void aCursorOfAnOrderByTheOldNameIsRefused(MyClient client) {
    ORIGINAL.signUp(client, "bob", "bob@example.com");
    Query<?> byMail = Query.of(Original.USER).orderBy(Original.MAIL.ascending()).limit(1);
    String cursor = client.page(byMail).next().orElseThrow();
    Query<?> byEmail = Query.of(FirstDeploy.USER).orderBy(FirstDeploy.EMAIL.ascending()).limit(1);

    assertThatThrownBy(() -> client.page(byEmail.from(cursor)))
        .isInstanceOf(IllegalArgumentException.class);
  }

  record RenamedInJava(String id, @JsonProperty("mail") String email, long visits) {}

  @Test
  void aRenameInJavaAloneTakesOneDeploy(MyClient client) {
    ResourceType<RenamedInJava> type =
        ResourceType.of("user", RenamedInJava.class, RenamedInJava::id).unique(Original.MAIL);
    client.write(type, new RenamedInJava("bob", "bob@example.com", 0));

    assertThat(client.find(type, "ada")).contains(new RenamedInJava("ada", ADA, 40));
    assertThat(ORIGINAL.signUp(client, "twin", "bob@example.com")).isFalse();
  }

  @Test
  void aRewriteReachesEveryPageAndASecondOneChangesNothing(MyClient client) {
    List<Original.User> users =
        IntStream.range(0, 200).mapToObj(i -> new Original.User("u" + i, i + "@x.org", i)).toList();
    client.apply(BatchRequest.builder().writeAll(Original.USER, users).build());
    List<UserView> before = ORIGINAL.all(client);

    Rewriting.rewrite(client, SecondDeploy.USER);
    long version = client.history().version();
    Rewriting.rewrite(client, SecondDeploy.USER);

    assertThat(AFTER_REWRITE.all(client)).isEqualTo(before);
    assertThat(client.history().version()).isEqualTo(version);
  }

  @Test
  void aRewriteKeepsAnIncrementThatLandsBetweenItsReadAndItsWrite(MockStore store) {
    AtomicBoolean isFirstWrite = new AtomicBoolean(true);
    ResourceType<SecondDeploy.User> interrupted =
        SecondDeploy.USER.referencesAll(
            user -> {
              if (isFirstWrite.getAndSet(false)) {
                SECOND_DEPLOY.logIn(store.client(), "ada");
              }
              return List.of();
            });

    Rewriting.rewrite(store.client(), interrupted);

    assertThat(AFTER_REWRITE.all(store.client())).containsExactly(new UserView("ada", ADA, 41));
  }

  @Test
  void aRewriteGivesUpOnAValueThatChangesDuringEachAttempt(MockStore store) {
    ResourceType<SecondDeploy.User> busy =
        SecondDeploy.USER.referencesAll(
            user -> {
              SECOND_DEPLOY.logIn(store.client(), "ada");
              return List.of();
            });

    try (MyClient client =
        MyClientProvider.at(store.url()).conflictTimeout(Duration.ofMillis(50)).createClient()) {
      assertThatThrownBy(() -> Rewriting.rewrite(client, busy))
          .isInstanceOf(TransactionConflictException.class);
    }
  }

  @Test
  void aFollowerSeesTheRewriteAndNeedsTheAliasToReadIt(MyClient client) {
    Follower follower = client.history().follower("mailing-list");
    follower.startAfter(client.history().version());
    Rewriting.rewrite(client, SecondDeploy.USER);
    List<Object> seen = new ArrayList<>();

    assertThatThrownBy(
            () ->
                follower.poll(
                    Duration.ZERO,
                    (commit, tx) ->
                        commit
                            .changes(AfterRewrite.USER)
                            .forEach(change -> seen.add(change.before()))))
        .isInstanceOf(ValueMappingException.class)
        .hasMessageContaining("\"mail\"");
    follower.poll(
        Duration.ZERO,
        (commit, tx) ->
            commit
                .changes(SecondDeploy.USER)
                .forEach(change -> seen.add(change.before().orElseThrow())));

    assertThat(seen).containsExactly(new SecondDeploy.User("ada", ADA, 40));
  }

  @Test
  void anUndoBringsAnOldNameBack(MyClient client) {
    client.apply(BatchRequest.builder().id("erase").delete(SecondDeploy.USER, "ada").build());
    Rewriting.rewrite(client, SecondDeploy.USER);

    client.apply(client.history().undo("erase"));

    assertThat(ORIGINAL.withEmail(client, ADA)).hasSize(1);
    assertThat(AFTER_REWRITE.withEmail(client, ADA)).isEmpty();
  }

  @Test
  void strictModeRefusesAKeyThatLacksTheFormerName() {
    assertThatThrownBy(() -> SecondDeploy.USER.unique(Field.of("email", String.class)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(".formerly(\"mail\")");
  }
}
