package dev.stagebatch.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchState;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.Query;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.xa.PGXADataSource;

@ParameterizedClass(name = "{0}")
@MethodSource("drivers")
class JointTransactionsTest extends BothSides {
  @Test
  void bothSidesAreAppliedAndThenTheActionsRun() throws Exception {
    List<Long> seen = new ArrayList<>();

    long paid =
        joint.execute(
            (tx, connection) -> {
              tx.afterCommit(() -> seen.add(assertDoesNotThrow(this::entries)));
              return pay(tx, connection);
            });

    assertThat(List.of(paid)).isEqualTo(seen);
    assertBothHave(1);
  }

  @Test
  void theBlocksOwnExceptionARejectionAndAFailedConditionApplyNeither() throws Exception {
    assertThatThrownBy(
            () ->
                joint.execute(
                    (tx, connection) -> {
                      pay(tx, connection);
                      throw new IOException("mine");
                    }))
        .isInstanceOf(IOException.class);
    assertThatThrownBy(
            () ->
                joint.execute(
                    (tx, connection) -> {
                      tx.create(ACCOUNT, new Account("a", 0));
                      return pay(tx, connection);
                    }))
        .isInstanceOf(BatchRejectedException.class);
    assertThatThrownBy(
            () ->
                joint.execute(
                    (tx, connection) -> {
                      tx.require(ACCOUNT, "a", BALANCE.is(0L));
                      return pay(tx, connection);
                    }))
        .isInstanceOf(ConditionFailedException.class);
    assertThatThrownBy(
            () -> joint.execute((tx, connection) -> enter(connection, pay(tx, connection))))
        .isInstanceOf(SQLException.class);

    assertThat(runs).hasValue(4);
    assertBothHave(0);
  }

  @Test
  void aBlockThatOnlyReadsTheStoreIsGuardedToo() throws Exception {
    once("after prepare", step -> store.client().increment(ACCOUNT, "a", BALANCE, 7L));

    joint.execute(
        (tx, connection) -> enter(connection, tx.find(ACCOUNT, "a").orElseThrow().balance()));

    assertThat(ask("SELECT concat(min(id), ' ', count(*)) FROM ledger")).isEqualTo("7 1");
  }

  @Test
  void aBlockMayLeaveTheDatabaseAloneOrNeedSeveralRequests() throws Exception {
    joint.execute(
        (tx, connection) -> {
          IntStream.range(0, 5)
              .forEach(i -> tx.write(ACCOUNT, new Account("x".repeat(1000) + i, 0)));
          return null;
        });
    MyClient tiny =
        new StoreClient(
            ((StoreClient) client).store(),
            new RequestSizeLimit(1, 1000),
            Duration.ofSeconds(30),
            () -> {});
    closing(JointTransactions.of("shop", tiny, source())).execute(this::pay);

    assertThat(client.count(Query.of(ACCOUNT))).isEqualTo(6);
    assertBothHave(1);
  }

  /**
   * A loser meets the winner's number in the ledger before the store can tell it of the conflict.
   */
  @Test
  void threadsThatTakeTheNextNumberAllGetOneWhileAnotherProcessRecovers() throws Exception {
    JointTransactions elsewhere = closing(JointTransactions.of("shop", store.client(), source()));
    ExecutorService threads = Executors.newFixedThreadPool(4);
    List<Future<Long>> payments =
        Stream.generate(() -> threads.submit(this::payBesideARecovery)).limit(60).toList();
    threads.shutdown();

    while (!threads.awaitTermination(20, TimeUnit.MILLISECONDS)) {
      try {
        elsewhere.recover();
      } catch (SQLException heldByASlowBlock) {
        assertThat(driver).as("%s", heldByASlowBlock).isEqualTo(Driver.MARIADB);
      }
    }

    assertThat(payments).map(Future::get).doesNotHaveDuplicates();
    assertBothHave(60);
  }

  /** H2 lets a recovery end a running block's branch, and cannot tell that block how it ended. */
  private long payBesideARecovery() throws SQLException {
    AtomicLong paid = new AtomicLong();
    try {
      return joint.execute(
          (tx, connection) -> {
            paid.set(pay(tx, connection));
            return paid.get();
          });
    } catch (OutcomeUnknownException e) {
      assertThat(driver).isEqualTo(Driver.H2);
      assertThat(e).hasMessageContaining("cannot tell");
      boolean isApplied = client.staged(e.batchId()).discard().state() == BatchState.COMPLETED;
      return isApplied ? paid.get() : payBesideARecovery();
    }
  }

  @Test
  void theBlockCannotEndTheTransactionOrKeepItsConnection() throws Exception {
    List<Statement> kept = new ArrayList<>();

    assertThatThrownBy(
            () ->
                joint.execute(
                    (tx, connection) -> {
                      try (connection) {
                        pay(tx, connection);
                      }
                      Statement statement = connection.createStatement();
                      kept.add(statement);
                      connection.setAutoCommit(false);
                      List<ThrowingCallable> mistakes =
                          List.of(
                              connection::commit,
                              connection::rollback,
                              () -> connection.setAutoCommit(true),
                              () -> connection.abort(Runnable::run),
                              () -> statement.execute(" Commit"),
                              () -> statement.execute("SELECT ';'; commit"),
                              () -> statement.execute("/* app */ -- x\n ROLLBACK"),
                              () -> connection.prepareStatement("ROLLBACK;"),
                              () ->
                                  statement
                                      .executeQuery("SELECT 1")
                                      .getStatement()
                                      .getConnection()
                                      .commit(),
                              () -> connection.getMetaData().getConnection().commit(),
                              () -> connection.unwrap(Connection.class).commit());
                      mistakes.forEach(
                          mistake ->
                              assertThatThrownBy(mistake)
                                  .isInstanceOf(SQLException.class)
                                  .hasMessageContaining("throw to roll both back"));
                      assertThatThrownBy(
                              () ->
                                  connection.setTransactionIsolation(
                                      Connection.TRANSACTION_SERIALIZABLE))
                          .hasMessageContaining("on the data source");
                      assertThat(connection.getAutoCommit()).isFalse();
                      String quoted = driver == Driver.MARIADB ? "\"; commit\"" : "$$; commit$$";
                      assertThat(statement.execute("SELECT '; commit', " + quoted + " -- ; commit"))
                          .isTrue();
                      throw new IOException();
                    }))
        .isInstanceOf(IOException.class);

    assertThatThrownBy(() -> kept.get(0).execute("INSERT INTO ledger VALUES (9)"))
        .hasMessageContaining("ended with its block");
    assertBothHave(0);
  }

  @Test
  void aSavepointLetsTheBlockGoOnAfterAFailedStatement() throws Exception {
    joint.execute(
        (tx, connection) -> {
          long paid = pay(tx, connection);
          connection.createStatement().execute("SAVEPOINT earlier");
          assertThatThrownBy(() -> enter(connection, paid)).isInstanceOf(SQLException.class);
          connection.createStatement().execute("ROLLBACK TO SAVEPOINT earlier");
          return paid;
        });

    assertBothHave(1);
  }

  @Test
  void aSwallowedFailureNeverAppliesTheStoreAlone() throws Exception {
    Throwable thrown =
        catchThrowable(
            () ->
                joint.execute(
                    (tx, connection) -> {
                      long paid = pay(tx, connection);
                      return catchThrowable(() -> enter(connection, paid));
                    }));

    if (driver == Driver.POSTGRESQL) {
      assertThat(thrown).isInstanceOf(SQLException.class).hasMessageContaining("neither side");
    }
    assertBothHave(thrown == null ? 1 : 0);
  }

  @Test
  void aSwallowedDeadlockNeverAppliesTheStoreAlone() throws Exception {
    assumeTrue(driver != Driver.POSTGRESQL, "On PostgreSQL it is a failure like any other.");
    ask("INSERT INTO ledger VALUES (1), (2)");
    client.write(ACCOUNT, new Account("a", 2));
    CyclicBarrier bothHoldOne = new CyclicBarrier(2);
    ExecutorService threads = Executors.newFixedThreadPool(2);

    List<Future<Throwable>> ends =
        Stream.of(1, 2)
            .map(
                first ->
                    threads.submit(
                        () ->
                            catchThrowable(
                                () ->
                                    joint.execute(
                                        (tx, connection) -> {
                                          tx.increment(ACCOUNT, "a", BALANCE, 1L);
                                          enter(connection, 10 + first);
                                          Statement sql = connection.createStatement();
                                          sql.execute(
                                              "UPDATE ledger SET id = id WHERE id = " + first);
                                          bothHoldOne.await();
                                          return catchThrowable(
                                              () ->
                                                  sql.execute(
                                                      "UPDATE ledger SET id = id WHERE id = "
                                                          + (3 - first)));
                                        }))))
            .toList();
    threads.shutdown();

    assertThat(ends)
        .map(Future::get)
        .filteredOn(Objects::nonNull)
        .isNotEmpty()
        .allMatch(SQLException.class::isInstance);
    assertBothHave(balance());
  }

  @Test
  void connectionsAreReusedUnlessTheyAreChangedOrDead() throws Exception {
    String sql =
        switch (driver) {
          case POSTGRESQL -> "SELECT pg_backend_pid()";
          case H2 -> "SELECT SESSION_ID()";
          case MARIADB -> "SELECT CONNECTION_ID()";
        };
    JointBlock<Integer, RuntimeException> session =
        (tx, connection) -> {
          ResultSet row = connection.createStatement().executeQuery(sql);
          return row.next() ? row.getInt(1) : 0;
        };
    int first = joint.execute(session);
    assertThat(joint.execute(session)).isEqualTo(first);

    ask(
        (switch (driver) {
              case POSTGRESQL -> "SELECT pg_terminate_backend(%s, 10000)";
              case H2 -> "SELECT ABORT_SESSION(%s)";
              case MARIADB -> "KILL %s";
            })
            .formatted(first));
    int second = joint.execute(session);
    joint.execute(
        (tx, connection) -> {
          connection.setSchema("INFORMATION_SCHEMA");
          return null;
        });
    joint.execute(this::pay);

    assertThat(second).isNotEqualTo(first);
    assertBothHave(1);
  }

  /** PostgreSQL's driver prepares such a branch, and answers that nothing is left to do. */
  @ParameterizedTest
  @ValueSource(strings = {"transaction", "always", "ignore"})
  void aReadOnlyConnectionLeavesNoBranch(String readOnlyMode) throws Exception {
    assumeTrue(driver == Driver.POSTGRESQL);
    PGXADataSource source = (PGXADataSource) source();
    source.setReadOnly(true);
    source.setProperty("readOnlyMode", readOnlyMode);

    closing(JointTransactions.of("shop", client, source))
        .execute(
            (tx, connection) -> {
              tx.increment(ACCOUNT, "a", BALANCE, 1L);
              return connection.createStatement().execute("SELECT * FROM ledger");
            });

    assertThat(preparedBranches()).isZero();
    assertThat(balance()).isOne();
  }

  @Test
  void aBlockThatMakesItsConnectionReadOnlyLeavesNoBranch() throws Exception {
    Throwable thrown =
        catchThrowable(
            () ->
                joint.execute(
                    (tx, connection) -> {
                      connection.setReadOnly(true);
                      return connection.createStatement().execute("SELECT * FROM ledger");
                    }));

    if (thrown != null) { // pgjdbc 42.7.11 takes the setting, and 42.7.13 refuses it.
      assertThat(thrown).isInstanceOf(SQLException.class).hasMessageContaining("read-only");
    }
    assertThat(preparedBranches()).isZero();
    joint.execute(this::pay);
    assertBothHave(1);
  }

  @Test
  void aWrongNameOrClientIsRefusedAndSoAreCallsAfterClose() {
    MyClient wrapper =
        (MyClient)
            java.lang.reflect.Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {MyClient.class},
                (proxy, method, arguments) -> null);

    assertThatIllegalArgumentException()
        .isThrownBy(() -> JointTransactions.of("shop", wrapper, source()))
        .withMessageContaining("createClient()");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> JointTransactions.of("x".repeat(33), client, source()))
        .withMessageContaining("32");
    joint.close();
    assertThatIllegalStateException().isThrownBy(() -> joint.execute(this::pay));
    assertThatIllegalStateException().isThrownBy(joint::recover);
  }

  @Test
  void withoutPreparedTransactionsTheErrorNamesTheSetting() throws Exception {
    assumeTrue(driver == Driver.POSTGRESQL);
    try (EmbeddedPostgres plain = EmbeddedPostgres.start()) {
      PGXADataSource source = new PGXADataSource();
      source.setUrl(plain.getJdbcUrl("postgres", "postgres") + "&logServerErrorDetail=false");
      JointTransactions off = closing(JointTransactions.of("shop", client, source));

      assertThatThrownBy(
              () ->
                  off.execute(
                      (tx, connection) -> {
                        tx.increment(ACCOUNT, "a", BALANCE, 1L);
                        return connection.createStatement().execute("CREATE TABLE t (n int)");
                      }))
          .isInstanceOf(SQLException.class)
          .hasMessageContaining("max_prepared_transactions");
    }
    assertBothHave(0);
  }
}
