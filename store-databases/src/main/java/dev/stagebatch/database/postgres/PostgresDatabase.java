package dev.stagebatch.database.postgres;

import com.zaxxer.hikari.HikariDataSource;
import dev.stagebatch.database.sql.Migrations;
import dev.stagebatch.database.sql.OpenMode;
import dev.stagebatch.database.sql.SqlConnection;
import dev.stagebatch.database.sql.SqlDatabase;
import dev.stagebatch.database.sql.UncheckedSqlException;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.DraftOpener;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A PostgreSQL database that any number of Stagebatch servers (nodes) share. A store's writers take
 * turns by locking the store's row in {@code stagebatch_lock}. Readers have their own connection
 * pool, so waiting writers cannot block them.
 */
public final class PostgresDatabase implements SqlDatabase {
  private static final Logger LOG = LoggerFactory.getLogger(PostgresDatabase.class);

  /** The advisory lock key for migrations, "stagebat" in ASCII. */
  private static final long MIGRATION_LOCK = 0x7374616765626174L;

  /** Gives a repair's sessions their own name, so they are not mistaken for a running server. */
  private static final String REPAIR_SESSIONS = "ApplicationName=stagebatch-repair";

  private static final String SERVER_SESSIONS =
      "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'stagebatch'";

  private static final String LOCK_TIMEOUT = "55P03";
  private static final String DISK_FULL = "53100";
  private static final String READ_ONLY = "25006";

  /** SQLSTATEs for a lost connection, a shutdown, exhausted resources and a transaction timeout. */
  private static final String[] LOST = {"08", "57", "53", "25P03", "25P04"};

  /** SQLSTATEs for corrupt data and a corrupt index. */
  private static final String[] DAMAGED = {"XX001", "XX002"};

  /** SQLSTATEs for a serialization failure and a deadlock. */
  private static final String[] TRY_AGAIN = {"40001", "40P01"};

  private final PrimaryMonitor primary;
  private final StandbyConfirmingCommitter committer;
  private final HikariDataSource readers;
  private final HikariDataSource writers;
  private final AtomicBoolean connected = new AtomicBoolean(true);

  private PostgresDatabase(PrimaryMonitor primary, StandbyConfirmingCommitter committer) {
    this.primary = primary;
    this.committer = committer;
    readers = PostgresPoolFactory.pool("read", primary.source(), PostgresPoolFactory.READER);
    writers = PostgresPoolFactory.pool("write", primary.source(), PostgresPoolFactory.WRITER);
    primary.watch(
        () -> List.of(readers, writers).forEach(PostgresDatabase::renew),
        () -> renew(writers),
        () -> readers.getHikariPoolMXBean().getTotalConnections() > 0);
  }

  public static PostgresDatabase open(String url, @Nullable String password, OpenMode mode) {
    String separator = url.contains("?") ? "&" : "?";
    PrimaryMonitor primary =
        new PrimaryMonitor(
            mode == OpenMode.REPAIR ? url + separator + REPAIR_SESSIONS : url, password);
    try {
      primary.find();
      return new PostgresDatabase(primary, prepare(primary.source(), mode));
    } catch (SQLException | IOException | RuntimeException e) {
      primary.close();
      throw new IllegalStateException(
          "Cannot use the PostgreSQL database " + url.split("\\?", 2)[0] + ". " + e.getMessage(),
          e);
    }
  }

  /**
   * Checks and migrates the database, under an advisory lock. That lock ends with its transaction,
   * so it is released even if a pooler keeps the session open.
   */
  private static StandbyConfirmingCommitter prepare(DataSource source, OpenMode mode)
      throws SQLException, IOException {
    try (Connection connection = source.getConnection()) {
      connection.setAutoCommit(false);
      PostgresTransaction transaction = new PostgresTransaction(connection);
      // After waiting for the lock, this transaction must see what the lock's last holder migrated.
      transaction.enqueue("SET TRANSACTION ISOLATION LEVEL READ COMMITTED", List.of());
      String encoding = setting(transaction, "server_encoding");
      if (!encoding.equals("UTF8") && !encoding.equals("SQL_ASCII")) {
        throw new IllegalStateException(
            "Its encoding is "
                + encoding
                + ", which cannot hold every id and value. Create a database with ENCODING 'UTF8'.");
      }
      if (mode == OpenMode.REPAIR) {
        requireNoServer(transaction);
      }
      String level = setting(transaction, "synchronous_commit");
      transaction.query("SELECT pg_advisory_xact_lock(?)", List.of(MIGRATION_LOCK), row -> true);
      if (!Migrations.POSTGRESQL.isCurrent(connection, mode) && mode != OpenMode.READ_ONLY) {
        Migrations.POSTGRESQL.migrate(connection, mode);
      }
      connection.commit();
      return new StandbyConfirmingCommitter(level);
    }
  }

  /** Throws if a Stagebatch server stays connected for a second. Closed sessions linger briefly. */
  private static void requireNoServer(SqlConnection sql) {
    Deadline deadline = Deadline.after(Duration.ofSeconds(1));
    while (sql.first(SERVER_SESSIONS, List.of(), row -> true).isPresent()) {
      if (deadline.hasPassed()) {
        throw new IllegalStateException(
            "A server or another command is connected to it. Stop all of them first.");
      }
      sql.query("SELECT pg_sleep(0.05), pg_stat_clear_snapshot()", List.of(), row -> true);
    }
  }

  private static String setting(SqlConnection sql, String name) {
    return sql.first("SHOW " + name, List.of(), row -> row.getString(1)).orElseThrow();
  }

  @Override
  public <R> R read(Function<SqlConnection, R> work) {
    return inTransaction(readers, work::apply);
  }

  @Override
  public <R> R readOnce(Function<SqlConnection, R> work) {
    return inTransaction(readers, transaction -> work.apply(transaction.withAutoCommit()));
  }

  @Override
  public <R> R readDurable(Deadline deadline, Function<SqlConnection, R> work) {
    return inTransaction(
        primary.isSynchronous() ? writers : readers, // a standby wait must not block readers
        transaction -> {
          transaction.enqueue("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", List.of());
          R result =
              committer.confirmingProblems(transaction, deadline, () -> work.apply(transaction));
          committer.confirm(transaction, deadline);
          return result;
        });
  }

  @Override
  public <R> R write(String store, Deadline deadline, Function<SqlConnection, R> work) {
    return asWriter(transaction -> commit(transaction, store, deadline, work));
  }

  /** Runs the work in a writable transaction that does not hold any store's lock yet. */
  <R> R asWriter(Function<PostgresTransaction, R> work) {
    if (primary.health() == StorageHealth.READ_ONLY) {
      throw readOnly();
    }
    return inTransaction(writers, work);
  }

  <R> R commit(
      PostgresTransaction transaction,
      String store,
      Deadline deadline,
      Function<SqlConnection, R> work) {
    lock(transaction, store, deadline);
    R result = committer.confirmingProblems(transaction, deadline, () -> work.apply(transaction));
    committer.commit(transaction);
    return result;
  }

  @Override
  public Optional<DraftOpener> drafts() {
    return Optional.of(new PostgresDraftOpener(this));
  }

  @Override
  public Optional<Instant> sharedTime() {
    return readOnce(
        sql ->
            sql.first(
                "SELECT clock_timestamp()",
                List.of(),
                row -> row.getObject(1, OffsetDateTime.class).toInstant()));
  }

  @Override
  public StorageHealth health() {
    return primary.health();
  }

  @Override
  public void close() {
    primary.close();
    readers.close();
    writers.close();
  }

  /**
   * Queues the statements that take the store's lock. Under READ COMMITTED each statement gets a
   * new snapshot, so later ones see all commits of the lock's previous holder.
   */
  private static void lock(PostgresTransaction transaction, String store, Deadline deadline) {
    transaction.enqueue(
        "SELECT set_config('lock_timeout', ?, true)",
        List.of(Long.toString(Math.max(1, deadline.remaining(Duration.ofSeconds(30)).toMillis()))));
    // If the row exists, this statement locks it, and WHERE false avoids writing a new row version.
    transaction.enqueue(
        "INSERT INTO stagebatch_lock VALUES (?) ON CONFLICT (store) DO UPDATE SET format_3 = NULL WHERE false",
        List.of(store));
    transaction.enqueue("SET LOCAL lock_timeout = 0", List.of());
  }

  private <R> R inTransaction(HikariDataSource pool, Function<PostgresTransaction, R> work) {
    Connection connection = connect(pool);
    try {
      return work.apply(new PostgresTransaction(connection));
    } catch (UncheckedSqlException e) {
      if (e.is(READ_ONLY)) {
        renew(writers); // existing sessions can stay read-only after the database is writable
        primary.requestReconnect();
      }
      throw translate(e);
    } finally {
      release(connection);
    }
  }

  private Connection connect(HikariDataSource pool) {
    if (primary.isLost()) {
      throw new UncheckedSqlException(new SQLException("No primary answers.")).unavailable();
    }
    try {
      Connection connection = pool.getConnection();
      if (!connected.getAndSet(true)) {
        LOG.info("Database connections are to be had again.");
      }
      return connection;
    } catch (SQLException e) {
      if (connected.getAndSet(false)) {
        LOG.warn(
            "No database connection is to be had: {}",
            Objects.requireNonNullElse(e.getCause(), e).getMessage());
      }
      throw new UncheckedSqlException(e).unavailable();
    }
  }

  private static void renew(HikariDataSource pool) {
    pool.getHikariPoolMXBean().softEvictConnections();
  }

  /**
   * Returns the connection to the pool, which rolls back uncommitted work. Only logs an error,
   * because the transaction may already have committed.
   */
  private static void release(Connection connection) {
    try {
      connection.close();
    } catch (SQLException e) {
      LOG.debug("A connection failed as it was returned.", e);
    }
  }

  /** Translates a failure by its SQLSTATE alone, since PostgreSQL localizes even the severity. */
  static RuntimeException translate(UncheckedSqlException e) {
    if (e.is(LOCK_TIMEOUT)) {
      return Storage.busy();
    } else if (e.is(DISK_FULL)) {
      return e.full();
    } else if (e.is(READ_ONLY)) {
      return readOnly();
    } else if (e.is(DAMAGED)) {
      return new DamagedStorageException("PostgreSQL has met a damaged page.", e);
    }
    return e.is(LOST) || e.is(TRY_AGAIN) ? e.unavailable() : e;
  }

  private static ProblemException readOnly() {
    return new ProblemException(
        ProblemCode.UNAVAILABLE,
        "The database is read-only. Nothing was applied. Try again once it takes writes.");
  }
}
