package dev.stagebatch.faults.staging;

import static org.awaitility.Awaitility.await;

import dev.stagebatch.store.keys.Table;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;

/** Makes the promotion wait for a lock that the test holds. */
final class PostgresGate extends PromotionGate {
  private Connection holder;

  PostgresGate(String jdbcUrl) {
    super(jdbcUrl);
  }

  @Override
  void shut() throws SQLException {
    holder = DriverManager.getConnection(jdbcUrl);
    try (Statement statement = holder.createStatement()) {
      statement.execute(
          """
          SELECT pg_advisory_lock(1);
          CREATE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql AS
            'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN NEW; END';
          CREATE TRIGGER gate BEFORE INSERT ON stagebatch_entry FOR EACH ROW
            WHEN (%s) EXECUTE FUNCTION gate()
          """
              .formatted(isIn(Table.LINK, "NEW.key")));
    }
  }

  @Override
  void awaitPromotion() {
    await().atMost(Clients.PATIENCE).until(() -> waitingFor("advisory") > 0);
  }

  @Override
  String literal(String hex) {
    return "decode('" + hex + "', 'hex')";
  }

  /** Waits until another node queues for the store that the promotion has locked. */
  void awaitRival() {
    await().atMost(Clients.PATIENCE).until(() -> waitingFor("transactionid") > 0);
  }

  /** Lets the promotion go on, without waiting for it. */
  void release() throws SQLException {
    holder.close();
  }

  @Override
  void open() throws SQLException {
    release();
    execute("DROP FUNCTION gate CASCADE");
  }

  private long waitingFor(String lock) throws SQLException {
    return count(
        "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = '"
            + lock
            + "'");
  }
}
