package dev.stagebatch.examples.payments;

import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.jdbc.JointTransactions;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import javax.sql.XADataSource;

/** Debits a wallet in the store, and records the debit in the service's SQL database. */
public final class Bookkeeping implements AutoCloseable {
  public record Wallet(String id, long cents) {}

  public static final ResourceType<Wallet> WALLET =
      ResourceType.of("wallet", Wallet.class, Wallet::id);
  private static final Field<Long> CENTS = Field.of("cents", Long.class);

  // snippet: joint
  private final JointTransactions joint;

  public Bookkeeping(MyClient client, XADataSource database) throws SQLException {
    joint = JointTransactions.of("bookkeeping", client, database);
    joint.recover(); // and again every minute
  }

  public void charge(String walletId, long cents) throws SQLException {
    joint.execute(
        (tx, connection) -> {
          tx.increment(WALLET, walletId, CENTS, -cents);
          tx.require(WALLET, walletId, CENTS.atLeast(0L));
          try (PreparedStatement entry =
              connection.prepareStatement("INSERT INTO journal VALUES (?, ?)")) {
            entry.setString(1, walletId);
            entry.setLong(2, cents);
            return entry.executeUpdate();
          }
        });
  }

  // end snippet

  @Override
  public void close() {
    joint.close();
  }
}
