package dev.stagebatch.database.postgres;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import javax.sql.DataSource;

/** Creates connection pools, with the session settings that the storage relies on. */
public final class PostgresPoolFactory {
  /**
   * Disables table scans, since every statement can use an index. Otherwise a plan that was cached
   * while a table was empty would keep scanning that table as it grows.
   */
  private static final String PLANNER =
      "SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off; SET max_parallel_workers_per_gather = 0; ";

  /** Session settings for writers. A server that hangs loses its write locks after 15 seconds. */
  public static final String WRITER =
      PLANNER
          + "SET idle_in_transaction_session_timeout = '15s'; SET tcp_user_timeout = '15s'; "
          + "SET default_transaction_isolation = 'read committed'";

  /** Session settings for readers. The idle timeout is long, as an export waits for its client. */
  public static final String READER =
      PLANNER
          + "SET idle_in_transaction_session_timeout = '10min'; SET default_transaction_isolation = 'repeatable read'";

  private static final int CONNECTIONS = 8;

  private PostgresPoolFactory() {}

  public static HikariDataSource pool(String name, DataSource source, String sessionSettings) {
    HikariConfig config = new HikariConfig();
    config.setPoolName("stagebatch-" + name);
    config.setDataSource(source);
    config.setMaximumPoolSize(CONNECTIONS);
    config.setMinimumIdle(0); // otherwise the pool backs off for seconds after an outage
    config.setConnectionTimeout(2000);
    config.setValidationTimeout(1000);
    config.setInitializationFailTimeout(-1);
    config.setAutoCommit(false);
    config.setConnectionInitSql(sessionSettings);
    config.setIsolateInternalQueries(true); // makes the pool commit the session settings
    return new HikariDataSource(config);
  }
}
