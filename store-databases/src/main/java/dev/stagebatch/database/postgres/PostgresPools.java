package dev.stagebatch.database.postgres;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import javax.sql.DataSource;

/** Pools connections, with the session settings that the storage relies on. */
public final class PostgresPools {
  /**
   * Every statement is an index probe or range. A plan that was cached while a table was empty
   * would scan it for ever, so scans are ruled out.
   */
  private static final String PLANNER =
      "SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off; SET max_parallel_workers_per_gather = 0; ";

  /** A frozen node loses its store's lock after this silence, and another takes over. */
  public static final String WRITER =
      PLANNER
          + "SET idle_in_transaction_session_timeout = '15s'; SET tcp_user_timeout = '15s'; "
          + "SET default_transaction_isolation = 'read committed'";

  /** An export may pause for as long as its reader does. */
  public static final String READER =
      PLANNER
          + "SET idle_in_transaction_session_timeout = '10min'; SET default_transaction_isolation = 'repeatable read'";

  private static final int CONNECTIONS = 8;

  private PostgresPools() {}

  public static HikariDataSource pool(String name, DataSource source, String sessionSettings) {
    HikariConfig config = new HikariConfig();
    config.setPoolName("stagebatch-" + name);
    config.setDataSource(source);
    config.setMaximumPoolSize(CONNECTIONS);
    config.setMinimumIdle(0); // or an outage would leave it backing off for seconds
    config.setConnectionTimeout(2000);
    config.setValidationTimeout(1000);
    config.setInitializationFailTimeout(-1);
    config.setAutoCommit(false);
    config.setConnectionInitSql(sessionSettings);
    config.setIsolateInternalQueries(true); // commits those settings
    return new HikariDataSource(config);
  }
}
