package dev.stagebatch.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.embedded.EmbeddedStore;
import dev.stagebatch.fixtures.ServerProcess;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Three processes that embed the store. Each makes the transfers whose numbers it reads, replies
 * with how they ended, and also follows the receipts as the {@link Accountants} do.
 */
final class EmbeddingServices implements AutoCloseable {
  static final int COUNT = 3;
  private static final String REPLY = "transfer ";

  private final String database;
  private final List<Service> running = new CopyOnWriteArrayList<>();
  private int kills;

  EmbeddingServices(String database) {
    this.database = database;
    while (running.size() < COUNT) {
      running.add(new Service(database));
    }
  }

  /** Takes the database, and serves until its input ends. */
  public static void main(String[] args) throws IOException {
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          System.out.println("failed: " + failure);
          Runtime.getRuntime().halt(1);
        });
    MyClient client = EmbeddedStore.builder(args[0]).timeout(Duration.ofSeconds(1)).open().client();
    inBackground(() -> Accountants.follow(client, () -> true));
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      int number = Integer.parseInt(line);
      inBackground(
          () -> {
            Bank.Report report =
                Bank.transfer(FaultRun.SEED, number, FaultRun.clientFor(number, client));
            System.out.println(REPLY + number + " " + report.end() + " " + report.story());
          });
    }
  }

  void transfer(int service, int number, Bank bank) {
    running
        .get(service)
        .transfer(number)
        .ifPresentOrElse(report -> bank.note(number, report), () -> bank.noteKilled(number));
  }

  /** Sends SIGKILL to the next process, and starts another in its place. */
  void killAndRestartOne() {
    int victim = kills++ % COUNT;
    running.set(victim, new Service(database)).kill();
  }

  @Override
  public void close() {
    running.forEach(service -> service.process.toHandle().destroyForcibly());
    running.forEach(service -> service.process.onExit().join());
  }

  private static void inBackground(Runnable work) {
    Thread thread = new Thread(work);
    thread.setDaemon(true);
    thread.start();
  }

  private static final class Service {
    private final Process process;
    private final PrintWriter input;
    private final Map<Integer, CompletableFuture<Bank.Report>> replies = new ConcurrentHashMap<>();
    private final CompletableFuture<Bank.Report> outputEnded = new CompletableFuture<>();
    private final List<String> log = new CopyOnWriteArrayList<>();
    private volatile boolean isKilled;

    Service(String database) {
      try {
        process =
            ServerProcess.java(Nodes.JVM, EmbeddingServices.class.getName(), database)
                .redirectErrorStream(true)
                .start();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      input = new PrintWriter(process.outputWriter(UTF_8), true);
      inBackground(this::readReplies);
    }

    /** Returns nothing if the process was killed before it replied. */
    Optional<Bank.Report> transfer(int number) {
      CompletableFuture<Bank.Report> reply = new CompletableFuture<>();
      replies.put(number, reply);
      input.println(number);
      CompletableFuture.anyOf(reply, outputEnded).join();
      assertThat(reply.isDone() || isKilled).as("The process has failed: %s", log).isTrue();
      return Optional.ofNullable(reply.getNow(null));
    }

    void kill() {
      assertThat(process.isAlive()).as("The process has failed: %s", log).isTrue();
      isKilled = true;
      process.toHandle().destroyForcibly(); // leaves the replies that were sent to be read
      process.onExit().join();
    }

    private void readReplies() {
      try {
        process.inputReader(UTF_8).lines().forEach(this::handle);
      } finally {
        outputEnded.complete(null);
      }
    }

    private void handle(String line) {
      if (line.startsWith(REPLY)) {
        String[] words = line.split(" ", 4);
        replies
            .remove(Integer.valueOf(words[1]))
            .complete(new Bank.Report(Bank.End.valueOf(words[2]), words[3]));
      } else {
        log.add(line);
      }
    }
  }
}
