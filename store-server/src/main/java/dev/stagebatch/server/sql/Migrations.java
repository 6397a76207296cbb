package dev.stagebatch.server.sql;

import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.MigrationInfo;
import org.flywaydb.core.api.MigrationState;

/** Brings a database's tables up to this release. */
final class Migrations {
  private Migrations() {}

  static void run(DataSource database, String dialect) {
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
    for (MigrationInfo migration : flyway.info().all()) {
      if (migration.getState() == MigrationState.FUTURE_SUCCESS
          || migration.getState() == MigrationState.FUTURE_FAILED) {
        throw new IllegalStateException(
            "It has format "
                + migration.getVersion()
                + ", from a newer release of Stagebatch. Run that release or a later one.");
      }
    }
    flyway.migrate();
  }
}
