package dev.stagebatch.contract.administration;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.MyClient;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Servers;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.Test;

/** PostgreSQL plans for itself, and may pick a scan on tables for which it has no statistics. */
class PostgresQueryPlansTest {
  private static final int BYSTANDERS = 2000;

  @Test
  void workOnAFewResourcesReadsAFewRowsOfALargeStore() throws SQLException {
    String database = Servers.newPostgresDatabase();
    try (StoreServer server = StoreServer.builder().database(database).port(0).start();
        MyClient client = MyClientProvider.at(server.url()).createClient()) {
      workOnAFewResources(client);
      client.apply(
          Contract.batch(Contract.numbered(BYSTANDERS, "crowd"))
              .write(ITEM, item("crowd", 0))
              .build());
      workOnAFewResources(client);
    }

    try (Connection connection = DriverManager.getConnection(database)) {
      // A backend reports its counts when it ends.
      await()
          .until(
              () ->
                  number(
                          connection,
                          "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()")
                      == 1);
      for (String table : List.of("stagebatch_entry")) {
        assertThat(
                number(
                    connection,
                    """
            SELECT seq_tup_read + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes i WHERE i.relid = t.relid)
            FROM pg_stat_user_tables t WHERE relname = '%s'"""
                        .formatted(table)))
            .as("rows read from %s", table)
            .isBetween(1L, BYSTANDERS / 2L);
      }
    }
  }

  private static void workOnAFewResources(MyClient client) {
    client.apply(Contract.batch(item("p", 0), item("p1", 0, "p"), item("p2", 0, "p")).build());
    client.runInTransaction(
        tx -> {
          assertThat(Contract.ids(tx, Contract.ALL.referencing(ITEM, "p"))).hasSize(2);
          assertThat(Contract.ids(tx, Contract.ALL.after("p1").limit(1))).hasSize(1);
          Contract.ids(tx, Contract.ALL.idStartsWith("p"))
              .forEach(id -> tx.delete(ITEM, Contract.get(tx, id).id()));
        });
  }

  private static long number(Connection connection, String query) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(query)) {
      assertThat(rows.next()).isTrue();
      return rows.getLong(1);
    }
  }
}
