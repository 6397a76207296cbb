package dev.stagebatch.server.sql;

import com.zaxxer.hikari.HikariDataSource;
import dev.stagebatch.internal.wire.Deadline;
import dev.stagebatch.store.storage.Storage;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.postgresql.util.PSQLException;
import org.postgresql.util.ServerErrorMessage;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A PostgreSQL database that any number of nodes share. A lock on a store's row orders its writers.
 * Readers have a pool of their own, so waiting writers cannot hold them up.
 */
final class Postgres implements Database {
  private static final Logger LOG = LoggerFactory.getLogger(Postgres.class);

  /** "stagebat" in ASCII. Flyway's own lock does not cover creating its history table. */
  private static final long MIGRATION_LOCK = 0x7374616765626174L;

  private static final String LOCK_TIMEOUT = "55P03";
  private static final String DISK_FULL = "53100";
  private static final String READ_ONLY = "25006";

  /** Connection lost, server shutting down or short of resources, and idle transaction ended. */
  private static final List<String> LOST = List.of("08", "57", "53", "25P03");

  /** Serialisation failure and deadlock. */
  private static final List<String> TRY_AGAIN = List.of("40001", "40P01");

  private final HikariDataSource readers;
  private final HikariDataSource writers;
  private final AtomicBoolean reachable = new AtomicBoolean(true);

  private Postgres(DataSource source) {
    readers = PostgresPools.pool("read", source, PostgresPools.READER);
    writers = PostgresPools.pool("write", source, PostgresPools.WRITER);
  }

  static Postgres open(String url, @Nullable String password) {
    DataSource source = PostgresPools.source(url, password);
    try (Connection connection = source.getConnection()) {
      Sql sql = new PostgresTransaction(connection);
      String encoding =
          sql.first("SHOW server_encoding", List.of(), row -> row.getString(1)).orElseThrow();
      if (!encoding.equals("UTF8") && !encoding.equals("SQL_ASCII")) {
        throw new IllegalStateException(
            "Its encoding is "
                + encoding
                + ", which cannot hold every id and value. Create a database with ENCODING 'UTF8'.");
      }
      sql.query("SELECT pg_advisory_lock(?)", List.of(MIGRATION_LOCK), row -> true);
      Migrations.run(source, "postgresql");
    } catch (SQLException | RuntimeException e) {
      throw new IllegalStateException(
          "Cannot use the PostgreSQL database " + url.split("\\?", 2)[0] + ". " + e.getMessage(),
          e);
    }
    return new Postgres(source);
  }

  @Override
  public <R> R read(Function<Sql, R> work) {
    return inTransaction(readers, work::apply);
  }

  @Override
  public <R> R write(String store, Deadline deadline, Function<Sql, R> work) {
    return inTransaction(
        writers,
        transaction -> {
          lock(transaction, store, deadline);
          R result = work.apply(transaction);
          commit(transaction);
          return result;
        });
  }

  @Override
  public <R> R readOnce(Function<Sql, R> work) {
    return inTransaction(readers, transaction -> work.apply(transaction.withoutBegin()));
  }

  @Override
  public boolean isHealthy() {
    return read(
        sql ->
            sql.first(
                    "SELECT current_setting('transaction_read_only') = 'off'",
                    List.of(),
                    row -> row.getBoolean(1))
                .orElseThrow());
  }

  @Override
  public void close() {
    readers.close();
    writers.close();
  }

  /**
   * Each later statement takes a fresh snapshot, and so sees all that the last holder committed.
   */
  private static void lock(PostgresTransaction transaction, String store, Deadline deadline) {
    transaction.later(
        "SELECT set_config('lock_timeout', ?, true)",
        List.of(Long.toString(Math.max(1, deadline.remaining(Duration.ofSeconds(30)).toMillis()))));
    // On a conflict this locks the row, and the WHERE keeps it from writing a new version.
    transaction.later(
        "INSERT INTO stagebatch_store VALUES (?, 0, 0, 0) ON CONFLICT (store) DO UPDATE SET version = 0 WHERE false",
        List.of(store));
    transaction.later("SET LOCAL lock_timeout = 0", List.of());
  }

  /**
   * Any failed statement has thrown by now, so this is never the silent rollback of a dead
   * transaction.
   */
  private static void commit(PostgresTransaction transaction) {
    try {
      transaction.later("COMMIT", List.of());
      transaction.flush();
    } catch (SqlFailure e) {
      // Only a plain error proves a rollback. After a panic, recovery may replay the commit.
      ServerErrorMessage said =
          e.failure() instanceof PSQLException failure ? failure.getServerErrorMessage() : null;
      throw said != null && Objects.equals(said.getSeverity(), "ERROR") ? e : e.outcomeUnknown();
    }
  }

  private <R> R inTransaction(HikariDataSource pool, Function<PostgresTransaction, R> work) {
    Connection connection = connect(pool);
    try {
      return work.apply(new PostgresTransaction(connection));
    } catch (SqlFailure e) {
      if (is(e, List.of(READ_ONLY))) {
        // The server has become a standby. New connections will look for the primary.
        readers.getHikariPoolMXBean().softEvictConnections();
        writers.getHikariPoolMXBean().softEvictConnections();
      }
      throw judge(e);
    } finally {
      release(connection);
    }
  }

  private Connection connect(HikariDataSource pool) {
    try {
      Connection connection = pool.getConnection();
      if (!reachable.getAndSet(true)) {
        LOG.info("The database answers again.");
      }
      return connection;
    } catch (SQLException e) {
      if (reachable.getAndSet(false)) {
        LOG.warn(
            "No database connection is to be had: {}",
            Objects.requireNonNullElse(e.getCause(), e).getMessage());
      }
      throw new SqlFailure(e).unavailable();
    }
  }

  /** The pool rolls back what is not committed. A failure here must not hide a commit. */
  private static void release(Connection connection) {
    try {
      connection.close();
    } catch (SQLException e) {
      LOG.debug("A connection failed as it was returned.", e);
    }
  }

  private static RuntimeException judge(SqlFailure e) {
    if (is(e, List.of(LOCK_TIMEOUT))) {
      return Storage.busy();
    } else if (is(e, List.of(DISK_FULL))) {
      return e.full();
    }
    return is(e, LOST) || is(e, TRY_AGAIN) || is(e, List.of(READ_ONLY)) ? e.unavailable() : e;
  }

  private static boolean is(SqlFailure e, List<String> statePrefixes) {
    String state = e.failure().getSQLState();
    return state != null && statePrefixes.stream().anyMatch(state::startsWith);
  }
}
