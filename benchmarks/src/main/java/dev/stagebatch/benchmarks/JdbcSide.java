package dev.stagebatch.benchmarks;

import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;

/**
 * PostgreSQL through a pool, with batched, rewritten inserts and a deferred, indexed foreign key.
 */
final class JdbcSide implements ItemStore {
  private static final int ROWS_PER_BATCH = 4096;

  private final HikariDataSource pool = new HikariDataSource();

  JdbcSide(String url) throws SQLException {
    pool.setJdbcUrl(url + "&reWriteBatchedInserts=true");
    pool.setMaximumPoolSize(Sizes.THREADS);
    pool.setAutoCommit(false);
    try (Connection connection = pool.getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute(
          """
          CREATE TABLE orders (id text COLLATE "C" PRIMARY KEY, value text NOT NULL);
          CREATE TABLE lines (id text COLLATE "C" PRIMARY KEY, value text NOT NULL,
            order_id text COLLATE "C" NOT NULL REFERENCES orders DEFERRABLE INITIALLY DEFERRED);
          CREATE INDEX ON lines (order_id)
          """);
      connection.commit();
    }
  }

  @Override
  public void write(List<Item> items) throws SQLException, IOException {
    try (Connection connection = pool.getConnection();
        PreparedStatement orders = connection.prepareStatement("INSERT INTO orders VALUES (?, ?)");
        PreparedStatement lines =
            connection.prepareStatement("INSERT INTO lines VALUES (?, ?, ?)")) {
      int added = 0;
      for (Item item : items) {
        PreparedStatement insert = item.orderId() == null ? orders : lines;
        insert.setString(1, item.id());
        insert.setString(2, JSON.writeValueAsString(item));
        if (item.orderId() != null) {
          insert.setString(3, item.orderId());
        }
        insert.addBatch();
        if (++added % ROWS_PER_BATCH == 0 || added == items.size()) {
          orders.executeBatch();
          lines.executeBatch();
        }
      }
      connection.commit();
    }
  }

  @Override
  public long count() throws SQLException {
    try (Connection connection = pool.getConnection();
        Statement statement = connection.createStatement();
        ResultSet row =
            statement.executeQuery(
                "SELECT (SELECT count(*) FROM orders) + (SELECT count(*) FROM lines)")) {
      row.next();
      return row.getLong(1);
    }
  }

  @Override
  public void close() {
    pool.close();
  }
}
