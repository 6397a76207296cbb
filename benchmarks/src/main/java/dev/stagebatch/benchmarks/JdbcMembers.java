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
import java.util.function.Consumer;

/** Members in a table of PostgreSQL: the indexed fields as columns, and the value as JSON text. */
final class JdbcMembers implements Members {
  private static final ObjectMapper JSON = JsonCodec.defaultMapper();
  private static final String SELECT = "SELECT value FROM members ";
  private static final String INSERT =
      "INSERT INTO members (email, plan, joined, value, id) VALUES (?, ?, ?, ?, ?)";
  private static final String UPDATE =
      "UPDATE members SET email = ?, plan = ?, joined = ?, value = ? WHERE id = ?";

  private final HikariDataSource pool = new HikariDataSource();

  JdbcMembers(String url) throws SQLException {
    pool.setJdbcUrl(url + "&reWriteBatchedInserts=true");
    pool.setMaximumPoolSize(Sizes.THREADS);
    try (Connection connection = pool.getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute(
          """
          CREATE TABLE members (id text COLLATE "C" PRIMARY KEY, email text COLLATE "C" UNIQUE,
              plan text COLLATE "C", joined timestamptz, value text);
          CREATE INDEX ON members (plan, joined)
          """);
    }
  }

  @Override
  public List<Member> byId(String id) throws SQLException, IOException {
    return select("WHERE id = ?", id);
  }

  @Override
  public List<Member> byEmail(String email) throws SQLException, IOException {
    return select("WHERE email = ?", email);
  }

  @Override
  public List<Member> pageFrom(Member first) throws SQLException, IOException {
    return select(
        "WHERE plan = ? AND joined <= ? ORDER BY joined DESC LIMIT " + PAGE,
        first.plan(),
        first.joinedAt().atOffset(ZoneOffset.UTC));
  }

  @Override
  public void replace(Member member) throws SQLException, IOException {
    try (Connection connection = pool.getConnection()) {
      write(connection, UPDATE, List.of(member));
    }
  }

  @Override
  public void insert(List<Member> members) throws SQLException, IOException {
    try (Connection connection = pool.getConnection()) {
      connection.setAutoCommit(members.size() == 1);
      write(connection, INSERT, members);
      connection.setAutoCommit(true); // which commits
    }
  }

  @Override
  public void transfer(String from, String to) throws SQLException, IOException {
    try (Connection connection = pool.getConnection()) {
      connection.setAutoCommit(false);
      List<Member> moved = new ArrayList<>();
      select(
          connection,
          "WHERE id IN (?, ?) ORDER BY id FOR UPDATE",
          member -> moved.add(member.plus(member.id().equals(from) ? -1 : 1)),
          from,
          to);
      write(connection, UPDATE, moved);
      connection.commit();
    }
  }

  @Override
  public void forEach(Consumer<Member> action) throws SQLException, IOException {
    try (Connection connection = pool.getConnection()) {
      select(connection, "", action);
    }
  }

  @Override
  public void close() {
    pool.close();
  }

  private List<Member> select(String where, Object... parameters) throws SQLException, IOException {
    try (Connection connection = pool.getConnection()) {
      List<Member> members = new ArrayList<>();
      select(connection, where, members::add, parameters);
      return members;
    }
  }

  private static void select(
      Connection connection, String where, Consumer<Member> action, Object... parameters)
      throws SQLException, IOException {
    try (PreparedStatement select = connection.prepareStatement(SELECT + where)) {
      set(select, parameters);
      try (ResultSet rows = select.executeQuery()) {
        while (rows.next()) {
          action.accept(JSON.readValue(rows.getString(1), Member.class));
        }
      }
    }
  }

  private static void write(Connection connection, String sql, List<Member> members)
      throws SQLException, IOException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (Member each : members) {
        set(
            statement,
            each.email(),
            each.plan(),
            each.joinedAt().atOffset(ZoneOffset.UTC),
            JSON.writeValueAsString(each),
            each.id());
        statement.addBatch();
      }
      statement.executeBatch();
    }
  }

  private static void set(PreparedStatement statement, Object... parameters) throws SQLException {
    for (int i = 0; i < parameters.length; i++) {
      statement.setObject(i + 1, parameters[i]);
    }
  }
}
