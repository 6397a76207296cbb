package dev.stagebatch.database.sql;

import java.util.stream.Stream;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.MigrationInfo;
import org.flywaydb.core.api.MigrationInfoService;
import org.flywaydb.core.api.MigrationState;

/** Runs the Flyway migrations that create or upgrade a SQL database's tables. */
public final class Migrations {
  /** The oldest format that can be read without an upgrade. Format 1 has different tables. */
  private static final String OLDEST_READABLE = "2";

  private Migrations() {}

  /** Migrates unless the mode forbids it, and returns whether the tables' format is current. */
  public static boolean run(DataSource database, String dialect, OpenMode mode) {
    Flyway flyway =
        Flyway.configure(Migrations.class.getClassLoader())
            .dataSource(database)
            .locations("classpath:dev/stagebatch/database/migrations/" + dialect)
            .failOnMissingLocations(true)
            .table("stagebatch_schema_history")
            // The database may already hold other applications' tables.
            .baselineOnMigrate(true)
            .baselineVersion("0")
            .ignoreMigrationPatterns("*:pending")
            .load();
    MigrationInfoService info = flyway.info();
    for (MigrationInfo migration : info.all()) {
      if (migration.getState() == MigrationState.FUTURE_SUCCESS
          || migration.getState() == MigrationState.FUTURE_FAILED) {
        throw new IllegalStateException(
            "It has format "
                + migration.getVersion()
                + ", from a newer release of Stagebatch. Run that release or a later one.");
      }
    }
    boolean isNew = Stream.of(info.applied()).allMatch(each -> each.getType().isBaseline());
    boolean isCurrent = info.pending().length == 0;
    if (mode.needsExistingTables() && isNew) {
      throw new IllegalStateException("It holds nothing of Stagebatch.");
    } else if (mode.needsExistingTables()
        && !info.current().getVersion().isAtLeast(OLDEST_READABLE)) {
      throw new IllegalStateException(
          "It has an earlier format. Start the server on it once, which upgrades it.");
    } else if (mode == OpenMode.COPY_INTO && !isNew && !isCurrent) {
      throw new IllegalStateException(
          "An earlier release has used it. Name a new file or database.");
    } else if (mode == OpenMode.READ_ONLY) {
      flyway.validate();
      return isCurrent;
    }
    flyway.migrate();
    return true;
  }
}
