package dev.stagebatch.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Eight threads make transfers through the proxy while disasters strike, and then an audit. */
final class FaultRun {
  static final boolean FULL = Boolean.getBoolean("stagebatch.long");

  static final long SEED = Long.getLong("stagebatch.seed", 1);

  /** A longer run has as many mishaps as one of this length, since each takes up to a timeout. */
  private static final int MOST_TROUBLED = 4000;

  private static final int THREADS = 8;
  private static final int STAGED_EVERY = 5;

  /** Short, so that calls do give up. */
  private static final Duration TIMEOUT = Duration.ofSeconds(1);

  private static final String CUT_CONNECTIONS =
      "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()";

  interface Disaster {
    void strike() throws Exception;
  }

  private final MishapPlan plan;
  private final ExecutorService threads = Executors.newFixedThreadPool(THREADS);
  private final Bank bank;

  /** Null if all transfers go to the servers. */
  private final EmbeddingServices services;

  private int transfers;

  private FaultRun(Bank bank, MishapPlan plan, EmbeddingServices services) {
    this.services = services;
    this.plan = plan;
    this.bank = bank;
  }

  /** The same, while three followers keep a total, one of which dies with each disaster. */
  static void runFollowed(String name, Nodes nodes, List<Disaster> disasters, int transfers)
      throws Exception {
    try (FaultProxy proxy = new FaultProxy(nodes, plan(SEED + 1, transfers));
        Accountants accountants = new Accountants(proxy.url(), nodes, 3)) {
      List<Disaster> both = new ArrayList<>();
      for (Disaster disaster : disasters) {
        both.add(
            () -> {
              accountants.killAndRestartOne();
              disaster.strike();
            });
      }
      run(name, nodes, both, transfers);
      accountants.audit(proxy);
    }
  }

  /**
   * Shares the transfers between one server and three processes that embed the store. Each disaster
   * kills the server or one of those, after it has cut every connection to the database.
   */
  static void runEmbedded(String database, int kills, int transfers) throws Exception {
    try (Nodes nodes = new Nodes(1, database);
        FaultProxy proxy = new FaultProxy(nodes, plan(SEED + 1, transfers));
        Accountants accountants = new Accountants(proxy.url(), nodes, 0);
        EmbeddingServices services = new EmbeddingServices(database)) {
      List<Disaster> disasters = new ArrayList<>();
      for (int i = 1; i <= kills; i++) {
        Disaster kill = i % 4 == 0 ? nodes::killAndRestartOne : services::killAndRestartOne;
        disasters.add(
            () -> {
              TestPostgres.ask(database, CUT_CONNECTIONS);
              kill.strike();
            });
      }
      run("embedded stores", nodes, services, disasters, transfers);
      accountants.audit(proxy);
    }
  }

  static void run(String name, Nodes nodes, List<Disaster> disasters, int transfers)
      throws Exception {
    run(name, nodes, null, disasters, transfers);
  }

  /** Returns the client, or for some transfers one that stages even the smallest batch. */
  static MyClient clientFor(int number, MyClient client) {
    Store store = ((StoreClient) client).store();
    return number % STAGED_EVERY == 0
        ? new StoreClient(store, new RequestSizeLimit(3, Limits.MIB), TIMEOUT, () -> {})
        : client;
  }

  private static void run(
      String name, Nodes nodes, EmbeddingServices services, List<Disaster> disasters, int transfers)
      throws Exception {
    FaultRun run;
    try (MyClient direct = MyClientProvider.at(nodes.anyUrl()).createClient()) {
      run = new FaultRun(new Bank(SEED, direct), plan(SEED, transfers), services);
    }
    try (FaultProxy proxy = new FaultProxy(nodes, run.plan);
        MyClient client = MyClientProvider.at(proxy.url()).timeout(TIMEOUT).createClient()) {
      run.transferThrough(client, disasters, transfers);
      assertThat(proxy.deliverKeptCopies()).isNotEmpty().noneMatch(line -> line.contains(" 5"));
    } finally {
      run.threads.shutdownNow();
    }
    try (MyClient direct = MyClientProvider.at(nodes.anyUrl()).createClient()) {
      run.bank.audit(direct);
    }
    nodes.assertDatabaseIsSound();
    System.out.printf(
        "Fault run on %s, seed %d: %d transfers, %d disasters, %s, %s%n",
        name, SEED, run.transfers, disasters.size(), run.bank.counts(), run.plan.counts());
  }

  private static MishapPlan plan(long seed, int transfers) {
    return new MishapPlan(seed, Math.max(1, transfers / MOST_TROUBLED));
  }

  private void transferThrough(MyClient client, List<Disaster> disasters, int all)
      throws Exception {
    int slice = all / (disasters.size() + 1);
    for (Disaster disaster : disasters) {
      List<Future<?>> started = start(slice, client);
      finish(List.of(started.get(slice / 3)));
      disaster.strike();
      finish(started);
    }
    finish(start(all - transfers, client));
    // A run that never met one of the cases would prove nothing about it.
    while (bank.counts().size() < Bank.End.values().length
        || plan.counts().size() < Mishap.values().length) {
      finish(start(4 * THREADS, client));
    }
  }

  private List<Future<?>> start(int count, MyClient client) {
    List<Future<?>> started = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int number = transfers++;
      int service = number % (EmbeddingServices.COUNT + 1);
      started.add(
          threads.submit(
              services == null || service == EmbeddingServices.COUNT
                  ? () -> bank.transfer(number, clientFor(number, client))
                  : (Runnable) () -> services.transfer(service, number, bank)));
    }
    return started;
  }

  private static void finish(List<Future<?>> started) throws Exception {
    for (Future<?> transfer : started) {
      transfer.get();
    }
  }
}
