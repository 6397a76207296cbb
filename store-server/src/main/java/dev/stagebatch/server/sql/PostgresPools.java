package dev.stagebatch.server.sql;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.net.URLDecoder;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;

/** Connects to PostgreSQL with the settings that the storage relies on. */
final class PostgresPools {
  /**
   * Every statement is an index probe or range. A plan that was cached while a table was empty
   * would scan it for ever, so scans are ruled out.
   */
  private static final String PLANNER =
      "SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off; SET max_parallel_workers_per_gather = 0; ";

  /** A frozen node loses its store's lock after this silence, and another takes over. */
  static final String WRITER =
      PLANNER
          + "SET idle_in_transaction_session_timeout = '15s'; SET tcp_user_timeout = '15s'; "
          + "SET default_transaction_isolation = 'read committed'; "
          + "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";

  /** An export may pause for as long as its reader does. */
  static final String READER =
      PLANNER
          + "SET idle_in_transaction_session_timeout = '10min'; SET default_transaction_isolation = 'repeatable read'";

  private static final int CONNECTIONS = 8;

  /** The URL's own parameters win over these. */
  private static final Map<String, String> DEFAULTS =
      Map.of(
          "ApplicationName", "stagebatch",
          "targetServerType", "primary",
          "hostRecheckSeconds", "1",
          "connectTimeout", "3",
          "socketTimeout", "60",
          "tcpKeepAlive", "true",
          "prepareThreshold", "1",
          "logServerErrorDetail", "false");

  private PostgresPools() {}

  /**
   * Returns unpooled connections. The password goes to the driver apart from the URL, which gets
   * logged.
   */
  static DataSource source(String url, @Nullable String password) {
    int query = url.indexOf('?');
    String address = query < 0 ? url : url.substring(0, query);
    PGSimpleDataSource source = new PGSimpleDataSource();
    try {
      if (address.contains("@") || address.contains(";") || address.contains("&")) {
        throw new IllegalArgumentException();
      }
      source.setUrl(address);
      Map<String, String> properties = new HashMap<>(DEFAULTS);
      if (password != null) {
        properties.put("password", password);
      }
      for (String parameter : query < 0 ? new String[0] : url.substring(query + 1).split("&", -1)) {
        String[] pair = parameter.split("=", 2);
        properties.put(pair[0], pair.length < 2 ? "" : URLDecoder.decode(pair[1], UTF_8));
      }
      properties.remove("");
      for (Map.Entry<String, String> property : properties.entrySet()) {
        source.setProperty(property.getKey(), property.getValue());
      }
      return source;
    } catch (IllegalArgumentException | SQLException notShownAsItMayHoldThePassword) {
      throw new IllegalArgumentException(
          "The PostgreSQL URL is malformed, or has a parameter that the driver does not know. Its form is jdbc:postgresql://HOST:PORT/DATABASE?user=NAME.");
    }
  }

  static HikariDataSource pool(String name, DataSource source, String sessionSettings) {
    HikariConfig config = new HikariConfig();
    config.setPoolName("stagebatch-" + name);
    config.setDataSource(source);
    config.setMaximumPoolSize(CONNECTIONS);
    config.setMinimumIdle(1);
    config.setConnectionTimeout(2000);
    config.setValidationTimeout(1000);
    config.setInitializationFailTimeout(-1);
    config.setAutoCommit(false);
    config.setConnectionInitSql(sessionSettings);
    config.setIsolateInternalQueries(true); // commits those settings
    return new HikariDataSource(config);
  }
}
