package dev.stagebatch.database.postgres;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What {@code synchronous_standby_names} asks for. PostgreSQL shows its own verdict, {@code
 * sync_state}, only to privileged users.
 */
record SynchronousStandbys(int needed, List<String> names) {
  private static final Pattern COUNTED =
      Pattern.compile("(?is)\\s*(?:FIRST|ANY)?\\s*(\\d+)\\s*\\((.*)\\)\\s*");
  private static final Pattern NAME = Pattern.compile("\"((?:[^\"]|\"\")*)\"|[^\\s,]+");
  private static final String FORBIDDEN = "42501";

  /** Any user may see the names of the standbys, and what its own sessions wait for. */
  private static final String LOOK =
      """
      SELECT ARRAY(SELECT application_name FROM pg_stat_replication
          WHERE coalesce(state, 'streaming') = 'streaming'),
        EXISTS (SELECT FROM pg_stat_activity
          WHERE wait_event = 'SyncRep' AND query_start < now() - interval '2 seconds')""";

  static SynchronousStandbys parse(String setting) {
    Matcher counted = COUNTED.matcher(setting);
    if (counted.matches()) {
      return new SynchronousStandbys(Integer.parseInt(counted.group(1)), names(counted.group(2)));
    }
    return new SynchronousStandbys(setting.isBlank() ? 0 : 1, names(setting));
  }

  /** Tells whether too few are connected, or a commit has waited long for those that are. */
  boolean areMissing(Connection primary) throws SQLException {
    if (needed == 0) {
      return false;
    }
    try (Statement statement = primary.createStatement();
        ResultSet row = statement.executeQuery(LOOK)) {
      row.next();
      return !areAmong(List.of((String[]) row.getArray(1).getArray())) || row.getBoolean(2);
    } catch (SQLException e) {
      if (FORBIDDEN.equals(e.getSQLState())) {
        return false; // an operator has hidden these views, and the server works without them
      }
      throw e;
    }
  }

  /** Tells whether enough of them are among the standbys with these application names. */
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
