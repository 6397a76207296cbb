package dev.stagebatch.jdbc;

import static javax.transaction.xa.XAException.XAER_ASYNC;
import static javax.transaction.xa.XAException.XAER_INVAL;
import static javax.transaction.xa.XAException.XAER_NOTA;
import static javax.transaction.xa.XAException.XAER_PROTO;
import static javax.transaction.xa.XAException.XAER_RMERR;
import static javax.transaction.xa.XAException.XAER_RMFAIL;
import static javax.transaction.xa.XAException.XA_HEURCOM;
import static javax.transaction.xa.XAException.XA_HEURHAZ;
import static javax.transaction.xa.XAException.XA_HEURMIX;
import static javax.transaction.xa.XAException.XA_HEURRB;
import static javax.transaction.xa.XAException.XA_RBBASE;
import static javax.transaction.xa.XAException.XA_RBEND;
import static javax.transaction.xa.XAException.XA_RDONLY;
import static javax.transaction.xa.XAException.XA_RETRY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.jdbc.FaultyDatabase.Effect;
import dev.stagebatch.jdbc.FaultyDatabase.Fault;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Every answer that XA allows, at every step that can get it. */
@ParameterizedClass(name = "{0}")
@MethodSource("tableDrivers")
class XaErrorCodesTest extends BothSides {
  private static final String AGREE = "";
  private static final String ROLLED_BACK = "has rolled back its side";
  private static final String COMMITTED = "has committed its side";
  private static final String IN_PART = "only a part";
  private static final String CANNOT_TELL = "cannot tell";

  private long entry;

  /** Each row costs a few connections, which only H2 makes fast enough for every build. */
  static Stream<Driver> tableDrivers() {
    return IS_LONG_RUN ? drivers() : Stream.of(Driver.H2);
  }

  enum Situation {
    PREPARE("prepare"),
    COMMIT("commit"),
    ROLLBACK("rollback"),
    COMMIT_IN_RECOVERY("commit"),
    ROLLBACK_IN_RECOVERY("rollback");

    final String step;

    Situation(String step) {
      this.step = step;
    }

    boolean isStoreApplied() {
      return step.equals("commit");
    }

    boolean isRecovery() {
      return this == COMMIT_IN_RECOVERY || this == ROLLBACK_IN_RECOVERY;
    }
  }

  /** A fault, and what the caller must hear of the database if the store is applied, and if not. */
  record Row(Fault fault, String ifApplied, String ifNotApplied) {
    Row(int code, Effect effect, String ifApplied, String ifNotApplied) {
      this(new Fault(code, effect), ifApplied, ifNotApplied);
    }
  }

  /** A heuristic code, or XA_RB*, says how the branch has ended. The other codes do not. */
  private List<Row> table(Situation situation) {
    List<Row> rows = new ArrayList<>();
    for (int code = XA_RBBASE; code <= XA_RBEND; code++) {
      rows.add(new Row(code, Effect.ROLLBACK, ROLLED_BACK, AGREE));
    }
    rows.add(new Row(XA_HEURRB, Effect.ROLLBACK, ROLLED_BACK, AGREE));
    rows.add(new Row(XA_HEURCOM, Effect.COMMIT, AGREE, COMMITTED));
    rows.add(new Row(XA_HEURMIX, Effect.ROLLBACK, IN_PART, IN_PART));
    rows.add(new Row(XA_HEURHAZ, Effect.COMMIT, CANNOT_TELL, CANNOT_TELL));
    for (int code :
        List.of(
            XA_RETRY,
            XAER_NOTA,
            XAER_RMERR,
            XAER_RMFAIL,
            XAER_PROTO,
            XAER_INVAL,
            XAER_ASYNC,
            XA_RDONLY)) {
      if (code == XA_RDONLY && situation == Situation.PREPARE) {
        continue; // There it is a vote, and no error.
      }
      rows.add(new Row(code, Effect.NONE, AGREE, AGREE));
      if (driver == Driver.POSTGRESQL) {
        rows.add(new Row(code, Effect.COMMIT, AGREE, COMMITTED));
        rows.add(new Row(code, Effect.ROLLBACK, ROLLED_BACK, AGREE));
      } else if (situation == Situation.PREPARE || situation == Situation.ROLLBACK_IN_RECOVERY) {
        rows.add(new Row(code, Effect.ROLLBACK, AGREE, AGREE));
      } else if (situation.isRecovery() && code == XAER_NOTA) { // Another recovery was faster.
        rows.add(new Row(code, Effect.COMMIT, AGREE, AGREE));
      } else {
        rows.add(new Row(code, Effect.COMMIT, CANNOT_TELL, CANNOT_TELL));
        rows.add(new Row(code, Effect.ROLLBACK, CANNOT_TELL, CANNOT_TELL));
      }
    }
    return rows;
  }

  @ParameterizedTest
  @EnumSource
  void bothSidesAgreeOrTheExceptionSaysWhichWasApplied(Situation situation) throws Exception {
    FaultyDatabase database = new FaultyDatabase(source());
    JointTransactions faulty = closing(JointTransactions.of("shop", client, database.source()));

    for (Row row : table(situation)) {
      long balanceBefore = balance();
      database.failNext(situation.step, row.fault);

      Throwable thrown = run(situation, faulty);

      String fault = row.fault.toString();
      boolean isApplied = situation.isStoreApplied();
      String report = isApplied ? row.ifApplied : row.ifNotApplied;
      boolean isEntered = ask("SELECT id FROM ledger WHERE id = " + entry) != null;
      assertThat(balance() - balanceBefore).as(fault).isEqualTo(isApplied ? 1 : 0);
      if (report.equals(AGREE)) {
        assertThat(isEntered).as(fault).isEqualTo(isApplied);
        switch (situation) {
          case PREPARE -> assertThat(thrown).as(fault).isInstanceOf(SQLException.class);
          case ROLLBACK ->
              assertThat(thrown).as(fault).isInstanceOf(ConditionFailedException.class);
          default -> assertThat(thrown).as(fault).isNull();
        }
      } else {
        assertThat(thrown)
            .as(fault)
            .isInstanceOf(
                situation.isRecovery() ? BatchStateException.class : OutcomeUnknownException.class)
            .hasMessageContainingAll(
                isApplied ? "store has applied" : "store has not applied", report);
      }
      assertThat(database.forgotten).as(fault).hasSize(row.fault.isHeuristic() ? 1 : 0);
      assertThat(faulty.recover()).as(fault).isZero();
    }
  }

  @Test
  void aBranchThatEndsWithItsReadOnlyVoteLetsTheBatchThrough() throws Exception {
    FaultyDatabase database = new FaultyDatabase(source());
    database.failNext("prepare", new Fault(XA_RDONLY, Effect.ROLLBACK));

    closing(JointTransactions.of("shop", client, database.source()))
        .execute(
            (tx, connection) -> {
              tx.increment(ACCOUNT, "a", BALANCE, 1L);
              return connection.createStatement().execute("SELECT * FROM ledger");
            });

    assertThat(balance()).isOne();
  }

  private Throwable run(Situation situation, JointTransactions faulty) throws Exception {
    entry++;
    if (situation.isRecovery()) {
      leaveBranch(situation.isStoreApplied(), "INSERT INTO ledger VALUES (" + entry + ")");
      return catchThrowable(faulty::recover);
    }
    return catchThrowable(
        () ->
            faulty.execute(
                (tx, connection) -> {
                  tx.increment(ACCOUNT, "a", BALANCE, 1L);
                  if (situation == Situation.ROLLBACK) {
                    tx.require(ACCOUNT, "a", BALANCE.is(-1L));
                  }
                  return enter(connection, entry);
                }));
  }
}
