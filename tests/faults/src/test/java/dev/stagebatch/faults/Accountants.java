package dev.stagebatch.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.Transaction;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.http.MyClientProvider;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Processes that follow the receipts under one name, and keep their count and their sum. */
final class Accountants implements AutoCloseable {
  private static final String NAME = "accountant";

  record Total(String id, long receipts, long amount) {}

  private static final ResourceType<Total> TOTAL = ResourceType.of("total", Total.class, Total::id);
  private static final Total NOTHING = new Total("all", 0, 0);

  private final String url;
  private final Nodes nodes;
  private final List<Process> running = new ArrayList<>();
  private int kills;

  Accountants(String url, Nodes nodes, int processes) throws IOException {
    this.url = url;
    this.nodes = nodes;
    try (MyClient direct = MyClientProvider.at(nodes.anyUrl()).createClient()) {
      direct.history().follower(NAME).startAfter(0);
    }
    while (running.size() < processes) {
      running.add(start());
    }
  }

  /** Follows the store at a URL for as long as the process with that id is its parent. */
  public static void main(String[] args) {
    MyClient client = MyClientProvider.at(args[0]).timeout(Duration.ofSeconds(1)).createClient();
    follow(
        client,
        () ->
            ProcessHandle.current()
                .parent()
                .filter(parent -> parent.pid() == Long.parseLong(args[1]))
                .isPresent());
  }

  static void follow(MyClient client, BooleanSupplier goOn) {
    while (goOn.getAsBoolean()) {
      try {
        client.history().follower(NAME).poll(Duration.ofMillis(200), Accountants::addUp);
      } catch (StoreUnavailableException
          | OutcomeUnknownException
          | TransactionConflictException e) {
        // The next poll goes on from wherever the position is.
      }
    }
  }

  /** Sends SIGKILL to the next one, and starts another in its place. */
  void killAndRestartOne() throws IOException {
    int victim = kills++ % running.size();
    assertThat(running.get(victim).isAlive()).isTrue();
    running.get(victim).destroyForcibly().onExit().join();
    running.set(victim, start());
  }

  /** Waits until they have counted as many receipts as there are, and holds them to the sum. */
  void audit(FaultProxy proxy) throws IOException {
    try (MyClient direct = MyClientProvider.at(nodes.anyUrl()).createClient()) {
      List<Bank.Receipt> receipts = direct.query(Query.of(Bank.RECEIPT)).toList();
      await().atMost(Duration.ofMinutes(3)).until(() -> total(direct).receipts >= receipts.size());
      assertThat(running).allMatch(Process::isAlive);
      close();
      assertThat(proxy.deliverKeptCopies()).noneMatch(line -> line.contains(" 5"));

      direct.history().follower(NAME).poll(Duration.ZERO, Accountants::addUp);
      assertThat(total(direct))
          .isEqualTo(
              new Total(
                  "all", receipts.size(), receipts.stream().mapToLong(Bank.Receipt::amount).sum()));
    }
  }

  @Override
  public void close() {
    running.forEach(process -> process.destroyForcibly().onExit().join());
  }

  private Process start() throws IOException {
    return ServerProcess.java(
            Nodes.JVM,
            Accountants.class.getName(),
            url,
            Long.toString(ProcessHandle.current().pid()))
        .redirectErrorStream(true)
        .redirectOutput(ProcessBuilder.Redirect.DISCARD)
        .start();
  }

  private static void addUp(Commit commit, Transaction tx) {
    for (Change<Bank.Receipt> change : commit.changes(Bank.RECEIPT).toList()) {
      Total total = total(tx);
      tx.write(
          TOTAL,
          new Total(
              total.id, total.receipts + 1, total.amount + change.after().orElseThrow().amount()));
    }
  }

  private static Total total(Reads store) {
    return store.find(TOTAL, "all").orElse(NOTHING);
  }
}
