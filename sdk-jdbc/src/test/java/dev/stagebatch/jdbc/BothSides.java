package dev.stagebatch.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Transaction;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.fixtures.XaSteps;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.testkit.MockStore;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.mariadb.jdbc.MariaDbDataSource;
import org.postgresql.xa.PGXADataSource;

/**
 * A store and a database that must agree: a balance in the one, and as many entries in the other.
 */
@Timeout(60)
abstract class BothSides {
  static final ResourceType<Account> ACCOUNT =
      ResourceType.of("account", Account.class, Account::id);
  static final Field<Long> BALANCE = Field.of("balance", Long.class);
  static final boolean IS_LONG_RUN = System.getProperty("stagebatch.long") != null;
  private static final Map<Driver, String> URLS = new EnumMap<>(Driver.class);

  static {
    // With its assertions on, H2 refuses some steps for which it reports success in production.
    BothSides.class.getClassLoader().setPackageAssertionStatus("org.h2", false);
  }

  @org.junit.jupiter.params.Parameter Driver driver;

  final MockStore store = MockStore.start();
  final AtomicInteger runs = new AtomicInteger();
  volatile XaSteps steps = step -> {};

  MyClient client;
  JointTransactions joint;
  private final List<AutoCloseable> opened = new ArrayList<>(List.of(store));

  enum Driver {
    POSTGRESQL,
    H2,
    MARIADB
  }

  /** MariaDB joins in the long run. */
  static Stream<Driver> drivers() {
    return Stream.of(Driver.values()).filter(each -> each != Driver.MARIADB || IS_LONG_RUN);
  }

  record Account(String id, long balance) {}

  @BeforeEach
  void setUp() throws SQLException {
    URLS.computeIfAbsent(
        driver,
        each ->
            switch (each) {
              case POSTGRESQL -> TestPostgres.newDatabase();
              case H2 ->
                  "jdbc:h2:./target/h2/"
                      + UUID.randomUUID()
                      + ";DB_CLOSE_DELAY=-1;LOCK_TIMEOUT=3000";
              case MARIADB -> TestMariaDb.start();
            });
    ask("DROP TABLE IF EXISTS ledger");
    ask("CREATE TABLE ledger (id bigint PRIMARY KEY)");

    store.client().write(ACCOUNT, new Account("a", 0));
    client = closing(MyClientProvider.at(store.url()).createClient());
    joint =
        closing(
            JointTransactions.of(
                "shop", client, ((XaSteps) step -> steps.at(step)).around(source())));
  }

  @AfterEach
  void noBranchIsLeft() throws Exception {
    try {
      if (URLS.containsKey(driver)) { // It has none if its tests are skipped.
        assertThat(preparedBranches()).isZero();
      }
    } finally {
      for (AutoCloseable each : opened) {
        each.close();
      }
    }
  }

  <T extends AutoCloseable> T closing(T resource) {
    opened.add(resource);
    return resource;
  }

  XADataSource source() throws SQLException {
    if (driver == Driver.MARIADB) {
      return new MariaDbDataSource(URLS.get(driver));
    }
    if (driver == Driver.H2) {
      JdbcDataSource h2 = new JdbcDataSource();
      h2.setURL(URLS.get(driver));
      return h2;
    }
    PGXADataSource postgres = new PGXADataSource();
    postgres.setUrl(URLS.get(driver));
    return postgres;
  }

  /** Reads the balance, raises it, and enters the new one in the ledger. */
  long pay(Transaction tx, Connection connection) throws SQLException {
    runs.incrementAndGet();
    long next = tx.find(ACCOUNT, "a").orElseThrow().balance() + 1;
    tx.write(ACCOUNT, new Account("a", next));
    return enter(connection, next);
  }

  static long enter(Connection connection, long id) throws SQLException {
    try (PreparedStatement insert = connection.prepareStatement("INSERT INTO ledger VALUES (?)")) {
      insert.setLong(1, id);
      insert.executeUpdate();
    }
    return id;
  }

  /**
   * Leaves a prepared branch, as a process does that dies.
   *
   * @param isApplied whether its batch, a payment, has reached the store
   * @param work what the branch does in the database
   */
  BranchXid leaveBranch(boolean isApplied, String work) throws Exception {
    BranchXid id =
        new BranchXid(
            BatchIds.generate(),
            ((StoreClient) client).store().batches().identity().identity(),
            "shop");
    XAConnection own = source().getXAConnection();
    closing(own::close);
    Connection connection = own.getConnection();
    own.getXAResource().start(id, XAResource.TMNOFLAGS);
    connection.createStatement().execute(work);
    own.getXAResource().end(id, XAResource.TMSUCCESS);
    own.getXAResource().prepare(id);
    if (driver != Driver.H2) { // H2 would roll it back.
      own.close();
    }
    if (driver == Driver.MARIADB) {
      Thread.sleep(100); // See XaSession.closeWithBranch.
    }
    if (isApplied) {
      client.executeBatchRequest(
          BatchRequest.builder().id(id.batchId()).increment(ACCOUNT, "a", BALANCE, 1L).build());
    }
    return id;
  }

  /** Ends every prepared branch, as an operator might. */
  void endByHand(boolean commit) {
    try {
      XAConnection operator = source().getXAConnection();
      closing(operator::close);
      XAResource resource = operator.getXAResource();
      for (Xid xid : resource.recover(XAResource.TMSTARTRSCAN)) {
        if (commit) {
          resource.commit(xid, false);
        } else {
          resource.rollback(xid);
        }
      }
    } catch (SQLException | XAException e) {
      throw new AssertionError(e);
    }
  }

  void assertBothHave(long payments) throws SQLException {
    assertThat(List.of(balance(), entries())).containsOnly(payments);
  }

  long balance() {
    return store.client().find(ACCOUNT, "a").orElseThrow().balance();
  }

  long entries() throws SQLException {
    return Long.parseLong(ask("SELECT count(*) FROM ledger"));
  }

  int preparedBranches() throws SQLException, XAException {
    XAConnection connection = source().getXAConnection();
    try {
      return connection.getXAResource().recover(XAResource.TMSTARTRSCAN).length;
    } finally {
      connection.close();
    }
  }

  String ask(String sql) throws SQLException {
    return TestPostgres.ask(URLS.get(driver), sql);
  }

  /** Runs the action at the next such step. */
  void once(String wanted, XaSteps action) {
    AtomicBoolean done = new AtomicBoolean();
    steps =
        step -> {
          if (step.equals(wanted) && !done.getAndSet(true)) {
            action.at(step);
          }
        };
  }
}
