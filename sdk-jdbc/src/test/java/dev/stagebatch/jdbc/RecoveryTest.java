package dev.stagebatch.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.testkit.MockStore;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import javax.transaction.xa.XAException;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.xa.PGXADataSource;

@ParameterizedClass(name = "{0}")
@MethodSource("drivers")
class RecoveryTest extends BothSides {
  @ParameterizedTest
  @CsvSource({"true, true", "true, false", "false, true", "false, false"})
  void anUnknownOutcomeLeavesTheBranchUntilSomeoneRecovers(boolean arrives, boolean elsewhere)
      throws Exception {
    JointTransactions unlucky = withoutReplies("x".repeat(32), arrives);
    assertThatThrownBy(() -> unlucky.execute(this::pay))
        .isInstanceOf(OutcomeUnknownException.class)
        .hasMessageContaining("recover()");
    assertThat(preparedBranches()).isOne();
    assertThat(entries()).isZero();

    assertThat(
            (elsewhere ? closing(JointTransactions.of("x".repeat(32), client, source())) : unlucky)
                .recover())
        .isOne();

    assertThat(unlucky.recover()).isZero();
    assertBothHave(arrives ? 1 : 0);
  }

  @Test
  void anotherNameOrStoreIsLeftAloneEvenIfTheStoreIsCalledTheSame() throws Exception {
    assertThatThrownBy(() -> withoutReplies("shop", true).execute(this::pay))
        .isInstanceOf(OutcomeUnknownException.class);

    assertThat(closing(JointTransactions.of("sho", client, source())).recover()).isZero();
    assertThat(
            closing(JointTransactions.of("shop", closing(MockStore.start()).client(), source()))
                .recover())
        .isZero();
    assertThat(joint.recover()).isOne();
    assertBothHave(1);
  }

  @Test
  void whenAnotherStoreTakesTheAddressItsBranchesAreMarkedAsItsOwn() throws Exception {
    joint.execute((tx, connection) -> null);
    store.reset();
    client.write(ACCOUNT, new Account("a", 0));
    steps = step -> failIf(step.equals("before commit"));
    assertThatThrownBy(() -> joint.execute(this::pay))
        .isInstanceOf(OutcomeUnknownException.class)
        .hasMessageContaining("has applied it");

    assertThat(closing(JointTransactions.of("shop", client, source())).recover()).isOne();
    assertBothHave(1);
  }

  @ParameterizedTest
  @CsvSource({"after prepare, 2", "before commit, 1"})
  void aRecoveryInAnotherProcessDoesARunningBlockNoHarm(String when, int expectedRuns)
      throws Exception {
    assumeTrue(
        driver != Driver.MARIADB, "It keeps a running block's branch from other connections.");
    JointTransactions elsewhere = closing(JointTransactions.of("shop", client, source()));
    once(
        when,
        step -> {
          assertThat(assertDoesNotThrow(joint::recover)).isZero();
          assertThat(assertDoesNotThrow(elsewhere::recover)).isOne();
        });

    joint.execute(this::pay);

    assertThat(runs).hasValue(expectedRuns);
    assertBothHave(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"before start", "before end", "before prepare", "after prepare"})
  void aFailureBeforeTheBatchIsSentAppliesNeither(String when) throws Exception {
    once(when, step -> failIf(true));

    assertThatThrownBy(() -> joint.execute(this::pay)).isInstanceOf(SQLException.class);

    assertBothHave(0);
    joint.execute(this::pay);
    assertBothHave(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"before commit", "after commit"})
  void aCommitThatFailsIsFinishedThroughAnotherConnection(String when) throws Exception {
    once(when, step -> failIf(true));

    Throwable thrown = catchThrowable(() -> joint.execute(this::pay));

    if (when.equals("after commit") && driver != Driver.POSTGRESQL) {
      assertThat(thrown)
          .isInstanceOf(OutcomeUnknownException.class)
          .hasMessageContainingAll("has applied", "cannot tell");
    } else {
      assertThat(thrown).isNull();
    }
    assertBothHave(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aBranchThatIsEndedByHandAgainstItsBatchIsReported(boolean isApplied) throws Exception {
    assumeTrue(
        driver != Driver.MARIADB, "It keeps a running block's branch from other connections.");
    JointTransactions meddled = meddledWithWhileSending(() -> endByHand(!isApplied));

    assertThatThrownBy(
            () ->
                meddled.execute(
                    (tx, connection) -> {
                      tx.require(ACCOUNT, "a", BALANCE.atLeast(isApplied ? 0L : 7L));
                      return pay(tx, connection);
                    }))
        .isInstanceOf(OutcomeUnknownException.class)
        .hasMessageContainingAll(
            isApplied ? "store has applied" : "store has not applied",
            driver == Driver.H2
                ? "cannot tell"
                : isApplied ? "has rolled back its side" : "has committed its side",
            "by hand");

    assertThat(runs).hasValue(1);
    assertThat(List.of(balance(), entries()))
        .isEqualTo(isApplied ? List.of(1L, 0L) : List.of(0L, 1L));
  }

  @Test
  void aBranchThatWroteNothingMayBeRolledBackByHand() throws Exception {
    assumeTrue(
        driver != Driver.MARIADB, "It keeps a running block's branch from other connections.");

    meddledWithWhileSending(() -> endByHand(false))
        .execute(
            (tx, connection) -> {
              tx.increment(ACCOUNT, "a", BALANCE, 1L);
              return connection.createStatement().execute("SELECT * FROM ledger");
            });

    assertThat(balance()).isOne();
  }

  @Test
  void recoveryReportsOnceThatABranchWhichItWasLeftHasBeenRolledBackByHand() throws Exception {
    assumeTrue(driver == Driver.POSTGRESQL, "No other database can tell.");
    JointTransactions unlucky = withoutReplies("shop", true);
    OutcomeUnknownException unknown =
        catchThrowableOfType(OutcomeUnknownException.class, () -> unlucky.execute(this::pay));
    endByHand(false);

    assertThatThrownBy(unlucky::recover)
        .isInstanceOf(BatchStateException.class)
        .hasMessageContainingAll(
            "has applied batch " + unknown.batchId(), "has rolled back its side");

    assertThat(unlucky.recover()).isZero();
  }

  @Test
  void anotherServerIsNotAskedHowATransactionEnded() throws Exception {
    assumeTrue(driver == Driver.POSTGRESQL);
    long committed = Long.parseLong(ask("SELECT txid_current()"));
    XaSession session = XaSession.open(source());
    closing(session::close);
    long start = PostgresTransactionId.current(session.connection()).serverStart();

    assertThat(
            new PostgresTransactionId(committed, start, "x")
                .findOutcome(session.connection(), true))
        .isEqualTo(BranchCompletionResult.ALREADY_MATCHED);
    assertThat(
            new PostgresTransactionId(committed, start - 1, "x")
                .findOutcome(session.connection(), true))
        .isEqualTo(BranchCompletionResult.MISSING);
  }

  @Test
  void recoveryAsAnotherRoleNamesTheOwnerOnceItHasSettledItsOwnBranches() throws Exception {
    assumeTrue(driver == Driver.POSTGRESQL);
    ask("CREATE ROLE clerk LOGIN; GRANT ALL ON ledger TO clerk");
    PGXADataSource asClerk = (PGXADataSource) source();
    asClerk.setUser("clerk");
    BranchXid foreign = leaveBranch(true, "INSERT INTO ledger VALUES (1)");
    leaveBranch(true, "SET LOCAL ROLE clerk; INSERT INTO ledger VALUES (2)");
    assertThat(closing(JointTransactions.of("other", client, asClerk)).recover()).isZero();

    assertThatThrownBy(closing(JointTransactions.of("shop", client, asClerk))::recover)
        .isInstanceOf(SQLException.class)
        .hasMessageContainingAll(foreign.batchId(), "the role postgres");

    assertThat(joint.recover()).isOne();
    assertBothHave(2);
  }

  @Test
  void otherPreparedTransactionsAreLeftAlone() throws Exception {
    assumeTrue(driver == Driver.POSTGRESQL);
    List<String> gids = List.of("mine", "a_b_c", "1396859252_?_?", "1396859252_YQ==_YQ==");
    for (String gid : gids) {
      ask("BEGIN; PREPARE TRANSACTION '" + gid + "'");
    }

    assertThat(joint.recover()).isZero();

    for (String gid : gids) {
      ask("ROLLBACK PREPARED '" + gid + "'");
    }
  }

  @Test
  void aBranchThatCannotBeSettledHoldsUpNoOther() throws Exception {
    for (int i = 0; i < 3; i++) {
      leaveBranch(true, "INSERT INTO ledger VALUES (" + i + ")");
    }
    FaultyDatabase faulty = new FaultyDatabase(source());
    faulty.keepRefusingOneBranch(XAException.XAER_NOTA);

    assertThatThrownBy(closing(JointTransactions.of("shop", client, faulty.source()))::recover)
        .isInstanceOf(SQLException.class)
        .hasMessageContaining("recover() again");

    assertThat(joint.recover()).isOne();
    assertBothHave(3);
  }

  @Test
  void recoveryLeavesTheBranchOfARunningBlockOnMariaDbAndSettlesTheOthers() throws Exception {
    assumeTrue(driver == Driver.MARIADB);
    JointTransactions elsewhere = closing(JointTransactions.of("shop", client, source()));
    once(
        "before commit",
        step -> {
          assertDoesNotThrow(() -> leaveBranch(true, "INSERT INTO ledger VALUES (99)"));
          assertThatThrownBy(elsewhere::recover)
              .isInstanceOf(SQLException.class)
              .hasMessageContaining("recover() again");
        });

    joint.execute(this::pay);

    assertBothHave(2);
  }

  /** MariaDB answers the commit of such a branch with XA_RBROLLBACK. */
  @Test
  void aBranchThatWroteNothingIsRecoveredWithoutComplaint() throws Exception {
    leaveBranch(true, "SELECT * FROM ledger");

    assertThat(joint.recover()).isEqualTo(driver == Driver.H2 ? 0 : 1);
  }

  @Test
  void aStoreThatCertainlyAppliedNothingLeavesNoBranch() throws Exception {
    once("after prepare", step -> client.close());

    assertThatIllegalStateException().isThrownBy(() -> joint.execute(this::pay));

    assertBothHave(0);
  }

  @Test
  void branchesPastTheRetentionAreNamedOnceTheOthersAreSettled() throws Exception {
    BranchXid old =
        new BranchXid(
            BatchIds.generate(Instant.EPOCH),
            ((StoreClient) client).store().batches().identity().identity(),
            "shop");
    XaSession session = XaSession.open(source());
    session.start(old);
    enter(session.connection(), 99);
    session.prepare(old);
    assertThatThrownBy(() -> withoutReplies("shop", true).execute(this::pay))
        .isInstanceOf(OutcomeUnknownException.class);

    assertThatThrownBy(joint::recover)
        .isInstanceOf(BatchStateException.class)
        .hasMessageContaining(old.batchId());

    assertThat(preparedBranches()).isOne();
    assertBothHave(1);
    session.finish(old, false);
    session.close();
  }

  private JointTransactions meddledWithWhileSending(Runnable meddling) throws SQLException {
    OkHttpClient http =
        new OkHttpClient.Builder()
            .addInterceptor(
                chain -> {
                  if (chain.request().method().equals("PUT")) {
                    meddling.run();
                  }
                  return chain.proceed(chain.request());
                })
            .build();
    return closing(
        JointTransactions.of(
            "shop",
            closing(MyClientProvider.at(store.url()).httpClient(http).createClient()),
            source()));
  }

  private JointTransactions withoutReplies(String name, boolean arrives) throws SQLException {
    OkHttpClient lossy =
        new OkHttpClient.Builder()
            .addInterceptor(
                chain -> {
                  if (!chain.request().method().equals("PUT")) {
                    return chain.proceed(chain.request());
                  }
                  chain
                      .proceed(
                          arrives ? chain.request() : chain.request().newBuilder().get().build())
                      .close();

                  throw new IOException("The reply was lost.");
                })
            .build();
    return closing(
        JointTransactions.of(
            name,
            closing(
                MyClientProvider.at(store.url())
                    .httpClient(lossy)
                    .timeout(Duration.ofMillis(600))
                    .createClient()),
            source()));
  }

  private static void failIf(boolean due) throws XAException {
    if (due) {
      throw new XAException(XAException.XAER_RMFAIL);
    }
  }
}
