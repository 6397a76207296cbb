package dev.stagebatch.examples.payments;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.MyClient;
import dev.stagebatch.testkit.MockStoreExtension;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class BookkeepingTest {
  @Test
  void theJournalHasExactlyWhatTheWalletHasLost(MyClient client) throws SQLException {
    JdbcDataSource database = new JdbcDataSource();
    database.setURL("jdbc:h2:mem:bookkeeping");
    client.write(Bookkeeping.WALLET, new Bookkeeping.Wallet("w", 100));
    try (Connection connection = database.getConnection();
        Statement sql = connection.createStatement();
        Bookkeeping books = new Bookkeeping(client, database)) {
      sql.execute("CREATE TABLE journal (wallet text, cents bigint)");

      books.charge("w", 70);
      assertThatThrownBy(() -> books.charge("w", 40)).isInstanceOf(ConditionFailedException.class);

      ResultSet sum = sql.executeQuery("SELECT sum(cents) FROM journal");
      sum.next();
      assertThat(sum.getLong(1)).isEqualTo(70);
      assertThat(client.find(Bookkeeping.WALLET, "w")).contains(new Bookkeeping.Wallet("w", 30));
    }
  }
}
