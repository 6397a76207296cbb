package dev.stagebatch.database.postgres;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The parsed {@code synchronous_standby_names} setting. Stagebatch evaluates the setting itself,
 * because PostgreSQL shows {@code sync_state} only to privileged users.
 */
record SynchronousStandbySetting(int needed, List<String> names) {
  private static final Pattern COUNTED =
      Pattern.compile("(?is)\\s*(?:FIRST|ANY)?\\s*(\\d+)\\s*\\((.*)\\)\\s*");
  private static final Pattern NAME = Pattern.compile("\"((?:[^\"]|\"\")*)\"|[^\\s,]+");
  private static final String FORBIDDEN = "42501";

  /**
   * Lists the standbys, and whether a commit is stuck waiting for one. Needs no privileges: any
   * user may see standby names and the waits of their own sessions.
   */
  private static final String PROBE =
      """
      SELECT ARRAY(SELECT application_name FROM pg_stat_replication
          WHERE coalesce(state, 'streaming') = 'streaming'),
        EXISTS (SELECT FROM pg_stat_activity
          WHERE wait_event = 'SyncRep' AND query_start < now() - interval '2 seconds')""";

  static SynchronousStandbySetting parse(String setting) {
    Matcher counted = COUNTED.matcher(setting);
    if (counted.matches()) {
      return new SynchronousStandbySetting(
          Integer.parseInt(counted.group(1)), names(counted.group(2)));
    }
    return new SynchronousStandbySetting(setting.isBlank() ? 0 : 1, names(setting));
  }

  /** Returns whether too few standbys are connected, or a commit has waited over 2 seconds. */
  boolean areMissing(Connection primary) throws SQLException {
    if (needed == 0) {
      return false;
    }
    try (Statement statement = primary.createStatement();
        ResultSet row = statement.executeQuery(PROBE)) {
      row.next();
      return !areAmong(List.of((String[]) row.getArray(1).getArray())) || row.getBoolean(2);
    } catch (SQLException e) {
      if (FORBIDDEN.equals(e.getSQLState())) {
        return false; // an operator has hidden these views, so assume that the standbys are up
      }
      throw e;
    }
  }

  /** Returns whether the connected standbys, given by application name, satisfy the setting. */
  boolean areAmong(List<String> connected) {
    return connected.stream().filter(this::includes).count() >= needed;
  }

  private boolean includes(String standby) {
    return names.stream().anyMatch(name -> name.equals("*") || name.equalsIgnoreCase(standby));
  }

  private static List<String> names(String list) {
    return NAME.matcher(list)
        .results()
        .map(name -> name.group(1) == null ? name.group() : name.group(1).replace("\"\"", "\""))
        .toList();
  }
}
