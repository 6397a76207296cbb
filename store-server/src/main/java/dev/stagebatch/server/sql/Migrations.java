package dev.stagebatch.server.sql;

import java.util.stream.Stream;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.MigrationInfo;
import org.flywaydb.core.api.MigrationInfoService;
import org.flywaydb.core.api.MigrationState;

/** Brings a database's tables up to this release. */
final class Migrations {
  private Migrations() {}

  static void run(DataSource database, String dialect, Purpose purpose) {
    Flyway flyway =
        Flyway.configure(Migrations.class.getClassLoader())
            .dataSource(database)
            .locations("classpath:dev/stagebatch/server/sql/" + dialect)
            .failOnMissingLocations(true)
            .table("stagebatch_schema_history")
            // The database may hold other people's tables.
            .baselineOnMigrate(true)
            .baselineVersion("0")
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
    if (purpose.needsExistingTables() && isNew) {
      throw new IllegalStateException("It holds nothing of Stagebatch.");
    } else if (purpose != Purpose.SERVE && !isNew && info.pending().length > 0) {
      throw new IllegalStateException(
          purpose == Purpose.COPY_INTO
              ? "An earlier release has used it. Name a new file or database."
              : "It has an earlier format. Start the server on it once, which upgrades it.");
    }
    flyway.migrate();
  }
}
