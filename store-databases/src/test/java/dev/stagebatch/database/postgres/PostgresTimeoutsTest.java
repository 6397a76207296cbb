package dev.stagebatch.database.postgres;

import static dev.stagebatch.fixtures.TestPostgres.ask;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.database.sql.OpenMode;
import dev.stagebatch.database.sql.SqlConnection;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.internal.common.Deadline;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * The timeouts that an operator has set for a database or a role reach none of the server's
 * sessions. {@code transaction_timeout} takes part from PostgreSQL 17 on: see {@link TestPostgres}.
 */
class PostgresTimeoutsTest {
  private final String url = TestPostgres.newDatabase();

  /** The function {@code inherited()} names the timeouts that have the operator's value. */
  @BeforeEach
  void setEveryTimeout() throws SQLException {
    ask(
        url,
        """
        CREATE TABLE seen (inherited text);
        CREATE FUNCTION inherited() RETURNS text LANGUAGE sql AS $$
          SELECT coalesce(string_agg(name, ' '), 'none') FROM pg_settings WHERE setting = '77000' $$;
        DO $$ DECLARE timeout text; BEGIN
          FOR timeout IN SELECT name FROM pg_settings
              WHERE name ~ '^(statement|lock|transaction|idle_.*session)_timeout$' LOOP
            EXECUTE format('ALTER %s DATABASE %I SET %I = 77000',
              CASE WHEN timeout ~ '^idle' THEN 'ROLE CURRENT_USER IN' END, current_database(), timeout);
          END LOOP;
        END $$""");
    assertThat(ask(url, "SELECT inherited()"))
        .contains("statement_timeout", "idle_session_timeout");
  }

  @ParameterizedTest
  @EnumSource(names = {"SERVE", "COPY_INTO"})
  void migrationsReadersAndWritersInheritNone(OpenMode purpose) throws SQLException {
    ask(
        url,
        """
        CREATE FUNCTION note() RETURNS event_trigger LANGUAGE plpgsql AS
          $$ BEGIN INSERT INTO seen VALUES (inherited()); END $$;
        CREATE EVENT TRIGGER at_migration ON ddl_command_end EXECUTE FUNCTION note()""");

    try (PostgresDatabase postgres = PostgresDatabase.open(url, null, purpose)) {
      assertThat(ask(url, "SELECT string_agg(DISTINCT inherited, ', ') FROM seen"))
          .isEqualTo("none");
      assertThat(postgres.<String>read(PostgresTimeoutsTest::timeouts)).isEqualTo("none 10min");
      assertThat(
              postgres.<String>write(
                  "s", Deadline.after(Deadline.FOREVER), PostgresTimeoutsTest::timeouts))
          .isEqualTo("none 15s");
    }
  }

  @Test
  void theSessionThatWatchesThePrimaryInheritsNone() throws SQLException {
    // Each look calls this function, in place of PostgreSQL's own.
    ask(
        url,
        """
        CREATE FUNCTION public.pg_is_in_recovery() RETURNS boolean LANGUAGE sql AS
          $$ INSERT INTO seen VALUES (inherited()) RETURNING false $$""");

    try (PrimaryMonitor primary =
        new PrimaryMonitor(url + "&currentSchema=public,pg_catalog", null)) {
      primary.find();
      primary.watch(() -> {}, () -> {}, () -> true);

      await().until(() -> ask(url, "SELECT 1 FROM seen WHERE inherited = 'none'"), "1"::equals);
    }
  }

  private static String timeouts(SqlConnection sql) {
    return sql.first(
            "SELECT inherited() || ' ' || current_setting('idle_in_transaction_session_timeout')",
            List.of(),
            row -> row.getString(1))
        .orElseThrow();
  }
}
