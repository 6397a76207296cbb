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
import dev.stagebatch.store.storage.DraftSupport;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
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
 * A PostgreSQL database that any number of nodes share. A lock on a store's row orders its writers.
 * Readers have a pool of their own, so waiting writers cannot hold them up.
 */
public final class PostgresDatabase implements SqlDatabase {
  private static final Logger LOG = LoggerFactory.getLogger(PostgresDatabase.class);

  /** "stagebat" in ASCII. Flyway's own lock does not cover creating its history table. */
  private static final long MIGRATION_LOCK = 0x7374616765626174L;

  /** Tells a repair's own sessions from those of the servers. */
  private static final String REPAIR_SESSIONS = "ApplicationName=stagebatch-repair";

  private static final String SERVER_SESSIONS =
      "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'stagebatch'";

  private static final String LOCK_TIMEOUT = "55P03";
  private static final String DISK_FULL = "53100";
  private static final String READ_ONLY = "25006";

  /** Connection lost, server shutting down or short of resources, and transaction timed out. */
  private static final String[] LOST = {"08", "57", "53", "25P03", "25P04"};

  /** Corrupt data, and a corrupt index. */
  private static final String[] DAMAGED = {"XX001", "XX002"};

  /** Serialisation failure and deadlock. */
  private static final String[] TRY_AGAIN = {"40001", "40P01"};

  private final PrimaryMonitor primary;
  private final PostgresDurability durability;
  private final HikariDataSource readers;
  private final HikariDataSource writers;
  private final AtomicBoolean connected = new AtomicBoolean(true);

  private PostgresDatabase(PrimaryMonitor primary, PostgresDurability durability) {
    this.primary = primary;
    this.durability = durability;
    readers = PostgresPools.pool("read", primary.source(), PostgresPools.READER);
    writers = PostgresPools.pool("write", primary.source(), PostgresPools.WRITER);
    primary.watch(
        () -> List.of(readers, writers).forEach(PostgresDatabase::renew),
        () -> renew(writers),
        () -> readers.getHikariPoolMXBean().getTotalConnections() > 0);
  }

  public static PostgresDatabase open(String url, @Nullable String password, OpenMode purpose) {
    String separator = url.contains("?") ? "&" : "?";
    PrimaryMonitor primary =
        new PrimaryMonitor(
            purpose == OpenMode.REPAIR ? url + separator + REPAIR_SESSIONS : url, password);
    try {
      primary.find();
      return new PostgresDatabase(primary, prepare(primary.source(), purpose));
    } catch (SQLException | RuntimeException e) {
      primary.close();
      throw new IllegalStateException(
          "Cannot use the PostgreSQL database " + url.split("\\?", 2)[0] + ". " + e.getMessage(),
          e);
    }
  }

  /** The lock ends with its transaction, so a pooler that keeps the session cannot keep it. */
  private static PostgresDurability prepare(DataSource source, OpenMode purpose)
      throws SQLException {
    try (Connection connection = source.getConnection()) {
      connection.setAutoCommit(false);
      PostgresTransaction transaction = new PostgresTransaction(connection);
      String encoding = setting(transaction, "server_encoding");
      if (!encoding.equals("UTF8") && !encoding.equals("SQL_ASCII")) {
        throw new IllegalStateException(
            "Its encoding is "
                + encoding
                + ", which cannot hold every id and value. Create a database with ENCODING 'UTF8'.");
      }
      if (purpose == OpenMode.REPAIR) {
        requireNoServer(transaction);
      }
      String level = setting(transaction, "synchronous_commit");
      transaction.query("SELECT pg_advisory_xact_lock(?)", List.of(MIGRATION_LOCK), row -> true);
      Migrations.run(source, "postgresql", purpose);
      connection.rollback();
      return new PostgresDurability(level);
    }
  }

  /** The sessions of a process that has just ended may still be listed for a moment. */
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
    return inTransaction(readers, transaction -> work.apply(transaction.withoutBegin()));
  }

  @Override
  public <R> R readDurable(Deadline deadline, Function<SqlConnection, R> work) {
    return inTransaction(
        primary.isSynchronous() ? writers : readers, // a wait for a standby must hold up no reader
        transaction -> {
          transaction.later("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", List.of());
          R result =
              durability.confirmingProblems(transaction, deadline, () -> work.apply(transaction));
          durability.confirm(transaction, deadline);
          return result;
        });
  }

  @Override
  public <R> R write(String store, Deadline deadline, Function<SqlConnection, R> work) {
    return asWriter(transaction -> commit(transaction, store, deadline, work));
  }

  /** Gives the work a transaction that may write, and has no lock yet. */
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
    R result = durability.confirmingProblems(transaction, deadline, () -> work.apply(transaction));
    durability.commit(transaction);
    return result;
  }

  @Override
  public Optional<DraftSupport> drafts() {
    return Optional.of(new PostgresDrafts(this));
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
   * Each later statement takes a fresh snapshot, and so sees all that the last holder committed.
   */
  private static void lock(PostgresTransaction transaction, String store, Deadline deadline) {
    transaction.later(
        "SELECT set_config('lock_timeout', ?, true)",
        List.of(Long.toString(Math.max(1, deadline.remaining(Duration.ofSeconds(30)).toMillis()))));
    // On a conflict this locks the row, and the WHERE keeps it from writing a new version.
    transaction.later(
        "INSERT INTO stagebatch_lock VALUES (?) ON CONFLICT (store) DO UPDATE SET format_3 = NULL WHERE false",
        List.of(store));
    transaction.later("SET LOCAL lock_timeout = 0", List.of());
  }

  private <R> R inTransaction(HikariDataSource pool, Function<PostgresTransaction, R> work) {
    Connection connection = connect(pool);
    try {
      return work.apply(new PostgresTransaction(connection));
    } catch (UncheckedSqlException e) {
      if (e.is(READ_ONLY)) {
        renew(writers); // these sessions may stay read-only when new ones no longer are
        primary.doubt();
      }
      throw judge(e);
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

  /** The pool rolls back what is not committed. A failure here must not hide a commit. */
  private static void release(Connection connection) {
    try {
      connection.close();
    } catch (SQLException e) {
      LOG.debug("A connection failed as it was returned.", e);
    }
  }

  /** By the code alone, since the server translates all else, the severity too. */
  static RuntimeException judge(UncheckedSqlException e) {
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
