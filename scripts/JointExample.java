package com.example;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.jdbc.JointTransactions;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.h2.jdbcx.JdbcDataSource;

/** Part of the project that try-as-user.sh builds. Of two joint transactions, the second fails. */
public class JointExample {
  record Entry(String id) {}

  static final ResourceType<Entry> ENTRY = ResourceType.of("entry", Entry.class, Entry::id);

  public static void main(String[] args) throws SQLException {
    JdbcDataSource database = new JdbcDataSource();
    database.setURL("jdbc:h2:mem:journal");
    try (Connection own = database.getConnection();
        Statement sql = own.createStatement();
        MyClient client = MyClientProvider.at(args[0]).createClient();
        JointTransactions joint = JointTransactions.of("example", client, database)) {
      sql.execute("CREATE TABLE journal (n INT PRIMARY KEY)");
      for (String id : new String[] {"first", "second"}) {
        try {
          joint.execute(
              (tx, connection) -> {
                tx.create(ENTRY, new Entry(id));
                return connection.createStatement().executeUpdate("INSERT INTO journal VALUES (1)");
              });
        } catch (SQLException e) {
          System.out.println("The " + id + " failed: " + e.getSQLState());
        }
      }
      ResultSet rows = sql.executeQuery("SELECT COUNT(*) FROM journal");
      rows.next();
      System.out.printf(
          "store %d, database %d, recovered %d%n",
          client.count(Query.of(ENTRY)), rows.getInt(1), joint.recover());
    }
  }
}
