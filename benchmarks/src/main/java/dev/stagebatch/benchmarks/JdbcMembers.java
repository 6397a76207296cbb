package dev.stagebatch.benchmarks;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.zaxxer.hikari.HikariDataSource;
import dev.stagebatch.JsonCodec;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;

/** Members in a table of PostgreSQL, with the same indexes on columns of their own. */
final class JdbcMembers implements Members {
  private static final ObjectMapper JSON = JsonCodec.defaultMapper();

  private final HikariDataSource pool = new HikariDataSource();

  JdbcMembers(String url, boolean indexed) throws SQLException {
    pool.setJdbcUrl(url + "&reWriteBatchedInserts=true");
    pool.setMaximumPoolSize(Sizes.THREADS);
    try (Connection connection = pool.getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute(
          "CREATE TABLE members (id text COLLATE \"C\" PRIMARY KEY, email text COLLATE \"C\", status text COLLATE \"C\", joined timestamptz, value text)");
      if (indexed) {
        statement.execute(
            "CREATE UNIQUE INDEX ON members (lower(email)); CREATE INDEX ON members (status, joined, id)");
      }
    }
  }

  @Override
  public void write(List<Member> members) throws SQLException, IOException {
    try (Connection connection = pool.getConnection();
        PreparedStatement insert =
            connection.prepareStatement(
                "INSERT INTO members VALUES (?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET email = excluded.email, status = excluded.status, joined = excluded.joined, value = excluded.value")) {
      connection.setAutoCommit(members.size() == 1);
      for (Member each : members) {
        set(
            insert,
            each.id(),
            each.email(),
            each.status(),
            each.joinedAt().atOffset(ZoneOffset.UTC),
            JSON.writeValueAsString(each));
        insert.addBatch();
      }
      insert.executeBatch();
      connection.setAutoCommit(true); // which commits
    }
  }

  @Override
  public List<Member> byId(String id) throws SQLException, IOException {
    return select("id = ?", id);
  }

  @Override
  public List<Member> byEmail(String email) throws SQLException, IOException {
    return select("lower(email) = lower(?)", email);
  }

  @Override
  public List<Member> pageFrom(Member first) throws SQLException, IOException {
    return select(
        "status = ? AND joined <= ? ORDER BY joined DESC, id DESC LIMIT " + PAGE,
        first.status(),
        first.joinedAt().atOffset(ZoneOffset.UTC));
  }

  @Override
  public void close() {
    pool.close();
  }

  private List<Member> select(String where, Object... parameters) throws SQLException, IOException {
    try (Connection connection = pool.getConnection();
        PreparedStatement select =
            connection.prepareStatement("SELECT value FROM members WHERE " + where)) {
      set(select, parameters);
      try (ResultSet rows = select.executeQuery()) {
        List<Member> members = new ArrayList<>();
        while (rows.next()) {
          members.add(JSON.readValue(rows.getString(1), Member.class));
        }
        return members;
      }
    }
  }

  private static void set(PreparedStatement statement, Object... parameters) throws SQLException {
    for (int i = 0; i < parameters.length; i++) {
      statement.setObject(i + 1, parameters[i]);
    }
  }
}
