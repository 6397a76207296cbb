package dev.stagebatch.database.sql;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;

/**
 * Creates or upgrades a SQL database's tables, by running one script for each format.
 *
 * <p>The table that lists the applied scripts has Flyway's layout, because released servers read it
 * with Flyway, and so refuse a newer format. Flyway itself is not used: on an application's class
 * path it would make Spring Boot migrate that application's own database.
 */
public enum Migrations {
  SQLITE(
      "sqlite",
      "SELECT count(*) FROM sqlite_master WHERE name = 'stagebatch_schema_history'",
      List.of("V1__create_tables.sql", "V2__ordered_keys.sql", "V3__checksums.sql")),
  POSTGRESQL(
      "postgresql",
      "SELECT count(*) FROM pg_tables WHERE schemaname = current_schema() AND tablename = 'stagebatch_schema_history'",
      List.of("V1__create_tables.sql", "V2__ordered_keys.sql", "V3__stop_format_2.sql"));

  private static final String CREATE_HISTORY =
      """
      CREATE TABLE IF NOT EXISTS stagebatch_schema_history (
        installed_rank integer NOT NULL PRIMARY KEY,
        version        varchar(50),
        description    varchar(200) NOT NULL,
        type           varchar(20) NOT NULL,
        script         varchar(1000) NOT NULL,
        checksum       integer,
        installed_by   varchar(100) NOT NULL,
        installed_on   timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP,
        execution_time integer NOT NULL,
        success        boolean NOT NULL
      )""";

  private static final String ADD_TO_HISTORY =
      """
      INSERT INTO stagebatch_schema_history
        (installed_rank, version, description, type, script, installed_by, installed_on, execution_time, success)
      SELECT coalesce(max(installed_rank), 0) + 1, '%1$s', 'format %1$s', 'SQL', '%2$s', 'stagebatch', %3$s, 0, true
      FROM stagebatch_schema_history""";

  private final String directory;
  private final String countHistoryTables;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable
  private final List<String> scripts;

  Migrations(String directory, String countHistoryTables, List<String> scripts) {
    this.directory = directory;
    this.countHistoryTables = countHistoryTables;
    this.scripts = scripts;
  }

  /**
   * Returns whether the tables have the current format. Throws if the mode refuses their format.
   */
  public boolean isCurrent(Connection connection, OpenMode mode) throws SQLException {
    return checkedFormat(connection, mode) == scripts.size();
  }

  /** Runs the missing scripts. The caller holds a lock against other migrations, and commits. */
  public void migrate(Connection transaction, OpenMode mode) throws SQLException, IOException {
    int found = checkedFormat(transaction, mode);
    // Flyway reads SQLite's time as text, which must have a fraction of a second.
    String now = this == SQLITE ? "strftime('%Y-%m-%d %H:%M:%f', 'now')" : "now()";
    try (Statement statement = transaction.createStatement()) {
      for (int format = found + 1; format <= scripts.size(); format++) {
        String script = scripts.get(format - 1);
        statement.executeUpdate(CREATE_HISTORY);
        statement.executeUpdate(read(script));
        statement.executeUpdate(ADD_TO_HISTORY.formatted(format, script, now));
      }
    }
  }

  /** Returns the tables' format, or 0 if there are none yet. */
  private int checkedFormat(Connection connection, OpenMode mode) throws SQLException {
    int format =
        number(connection, countHistoryTables) == 0
            ? 0
            : number(
                connection, "SELECT max(CAST(version AS integer)) FROM stagebatch_schema_history");
    if (format > scripts.size()) {
      throw new IllegalStateException(
          "It has format "
              + format
              + ", from a newer release of Stagebatch. Run that release or a later one.");
    } else if (format == 0 && mode.needsExistingTables()) {
      throw new IllegalStateException("It holds nothing of Stagebatch.");
    } else if (format > 0 && format < scripts.size()) {
      mode.checkEarlierFormat(format);
    }
    return format;
  }

  private String read(String script) throws IOException {
    String path = "/dev/stagebatch/database/migrations/" + directory + "/" + script;
    try (InputStream in = requireNonNull(Migrations.class.getResourceAsStream(path), path)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  private static int number(Connection connection, String query) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(query)) {
      return row.next() ? row.getInt(1) : 0;
    }
  }
}
