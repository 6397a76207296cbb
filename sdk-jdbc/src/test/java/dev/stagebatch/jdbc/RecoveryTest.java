package dev.stagebatch.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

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
import javax.transaction.xa.XAException;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "{0}")
@EnumSource(BothSides.Driver.class)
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

    joint.execute(this::pay);

    assertBothHave(1);
  }

  @Test
  void aStoreThatCertainlyAppliedNothingLeavesNoBranch() throws Exception {
    once("after prepare", step -> client.close());

    assertThatIllegalStateException().isThrownBy(() -> joint.execute(this::pay));

    assertBothHave(0);
  }

  @Test
  void branchesPastTheRetentionAreNamedOnceTheOthersAreSettled() throws Exception {
    BranchId old =
        new BranchId(
            BatchIds.generate(Instant.EPOCH),
            ((StoreClient) client).store().identity().identity(),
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

  private JointTransactions withoutReplies(String name, boolean arrives) {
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
