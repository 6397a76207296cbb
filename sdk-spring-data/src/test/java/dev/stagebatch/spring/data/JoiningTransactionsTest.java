package dev.stagebatch.spring.data;

import static dev.stagebatch.spring.data.SaveTest.USER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.CommitHandler;
import dev.stagebatch.Follower;
import dev.stagebatch.Query;
import dev.stagebatch.spring.data.SaveTest.User;
import java.time.Duration;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.dao.DataRetrievalFailureException;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.transaction.annotation.Transactional;

class JoiningTransactionsTest extends RepositoryFixture {
  interface Users extends StagebatchRepository<User, Long> {
    Stream<User> streamByEmailStartingWith(String prefix);

    @Transactional
    default void saveAndFail(User user) {
      save(user);
      throw new IllegalStateException("after the save");
    }
  }

  private static final User ADA = new User(1L, "ada");
  private static final User SECOND_ADA = new User(2L, "ada");

  private final Users users = repository(Users.class, USER);

  @Test
  void aRollbackTakesBackTheSaves() {
    transaction.executeWithoutResult(
        status -> {
          users.save(ADA);
          assertThat(client.find(USER, "1")).contains(ADA);
          status.setRollbackOnly();
        });
    assertThatThrownBy(() -> users.saveAndFail(ADA)).hasMessage("after the save");

    assertThat(users.count()).isZero();
  }

  @Test
  void aBlockAndItsNestedBlocksSeeAndTakeBackTheSaves() {
    client.runInTransaction(
        tx -> {
          users.save(ADA);
          assertThatThrownBy(() -> tx.runInTransaction(nested -> users.saveAndFail(SECOND_ADA)))
              .hasMessage("after the save");
          assertThat(tx.query(Query.of(USER))).containsExactly(ADA);
          assertThat(users.streamByEmailStartingWith("a")).containsExactly(ADA);
          assertThat(store.batches()).isEmpty();
        });

    assertThat(users.findAll()).containsExactly(ADA);
  }

  @Test
  void aFollowersHandlerSavesVersionedEntitiesOnce() {
    SaveTest.Accounts accounts = repository(SaveTest.Accounts.class);
    accounts.save(new SaveTest.Account("sign-ups", null, 0));
    Follower follower = client.history().follower("counter");
    CommitHandler<RuntimeException> count =
        (commit, tx) -> {
          SaveTest.Account before = accounts.findById("sign-ups").orElseThrow();
          accounts.save(new SaveTest.Account("sign-ups", before.version(), before.cents() + 1));
        };
    follower.poll(Duration.ZERO, count);
    LongStream.range(1, 6).forEach(id -> users.save(new User(id, "user-" + id)));

    assertThat(follower.poll(Duration.ZERO, count)).isEqualTo(5);
    assertThat(accounts.findById("sign-ups")).map(SaveTest.Account::cents).contains(5L);
  }

  @Test
  void aReadOnlyTransactionRefusesASave() {
    transaction.setReadOnly(true);

    assertThatThrownBy(() -> transaction.executeWithoutResult(status -> users.save(ADA)))
        .isInstanceOf(InvalidDataAccessApiUsageException.class);
  }

  @Test
  void onlyACommitThatARepositoryHasJoinedThrowsSpringsException() {
    users.save(ADA);

    assertThatThrownBy(() -> transaction.executeWithoutResult(status -> users.save(SECOND_ADA)))
        .isInstanceOf(DuplicateKeyException.class)
        .hasCauseInstanceOf(BatchRejectedException.class);
    assertThatThrownBy(
            () -> transaction.executeWithoutResult(status -> client.write(USER, SECOND_ADA)))
        .isInstanceOf(BatchRejectedException.class);
  }

  @Test
  void flushThrowsWhatTheCommitWouldAndAppliesNothing() {
    Runnable saveTwiceAndMend =
        () -> {
          users.save(ADA);
          users.flush();
          users.save(SECOND_ADA);
          assertThatThrownBy(users::flush).isInstanceOf(DuplicateKeyException.class);
          assertThat(store.batches()).isEmpty();
          users.delete(ADA);
        };

    transaction.executeWithoutResult(status -> saveTwiceAndMend.run());
    assertThat(users.findAll()).containsExactly(SECOND_ADA);
    store.reset();
    client.runInTransaction(tx -> saveTwiceAndMend.run());
    assertThat(users.findAll()).containsExactly(SECOND_ADA);
    assertThat(requestsOf(users::flush)).isZero();
  }

  @Test
  void aConflictThatFlushFindsMakesTheBlockRunAgain() {
    client.runInTransaction(
        tx -> {
          users.save(new User(2L, users.existsById(1L) ? "second run" : "first run"));
          store.client().write(USER, ADA);
          users.flush();
        });

    assertThat(users.findById(2L)).map(User::email).contains("second run");
  }

  @Test
  void aStreamThrowsSpringsExceptionsToo() {
    storeJson("user", "{\"id\":\"not a number\",\"email\":\"ada\"}");
    Stream<User> stream = users.streamByEmailStartingWith("a");

    assertThatThrownBy(stream::toList).isInstanceOf(DataRetrievalFailureException.class);
  }
}
