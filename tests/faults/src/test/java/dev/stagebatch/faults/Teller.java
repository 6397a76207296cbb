package dev.stagebatch.faults;

import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Transaction;
import dev.stagebatch.embedded.EmbeddedStore;
import dev.stagebatch.fixtures.XaSteps;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.jdbc.JointTransactions;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;
import javax.sql.XADataSource;
import org.postgresql.xa.PGXADataSource;

/** A service that books each payment in the store and in its own database, as a process to kill. */
final class Teller {
  static final ResourceType<Booking> BOOKING =
      ResourceType.of("booking", Booking.class, Booking::id);
  static final ResourceType<Booking> TOTAL = ResourceType.of("total", Booking.class, Booking::id);
  private static final Field<Long> AMOUNT = Field.of("amount", Long.class);

  record Booking(String id, long amount) {}

  private Teller() {}

  /**
   * Takes the store's URL or a database to embed it on, the service's own database, and steps to
   * stop a booking at. Without steps it books for ever.
   */
  public static void main(String[] args) throws SQLException {
    MyClient client =
        args[0].startsWith("http")
            ? MyClientProvider.at(args[0]).createClient()
            : EmbeddedStore.open(args[0]).client();
    if (args.length == 2) {
      bookForEver(JointTransactions.of("teller", client, source(args[1])));
    }
    for (String last : List.of(args).subList(2, args.length)) {
      XaSteps stop =
          step -> {
            while (step.equals(last)) {
              System.out.println("stopped at " + step);
              LockSupport.park();
            }
          };
      JointTransactions joint =
          JointTransactions.of("teller", client, stop.around(source(args[1])));
      inBackground(() -> joint.execute((tx, connection) -> book(tx, connection, last)));
    }
  }

  private static void inBackground(Callable<?> work) {
    new Thread(
            () -> {
              try {
                work.call();
              } catch (Exception e) {
                throw new IllegalStateException(e);
              }
            })
        .start();
  }

  private static void bookForEver(JointTransactions joint) throws SQLException {
    joint.recover();
    bookAny(joint);
    System.out.println("booking");
    for (int i = 0; i < 4; i++) {
      inBackground(
          () -> {
            while (true) {
              bookAny(joint);
            }
          });
    }
  }

  static XADataSource source(String database) {
    PGXADataSource source = new PGXADataSource();
    source.setUrl(database);
    return source;
  }

  private static void bookAny(JointTransactions joint) throws SQLException {
    String id = UUID.randomUUID().toString();
    joint.execute(
        (tx, connection) -> {
          tx.find(TOTAL, "all"); // so that some attempts conflict
          tx.increment(TOTAL, "all", AMOUNT, 1L);
          return book(tx, connection, id);
        });
  }

  private static int book(Transaction tx, Connection connection, String id) throws SQLException {
    tx.create(BOOKING, new Booking(id, 1));
    try (PreparedStatement insert = connection.prepareStatement("INSERT INTO booking VALUES (?)")) {
      insert.setString(1, id);
      return insert.executeUpdate();
    }
  }
}
