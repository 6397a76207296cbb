package dev.stagebatch.faults;

import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.fixtures.Verification;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** Server processes on one database. */
final class Nodes implements AutoCloseable {
  /** These servers live for seconds, so a quick start matters most. */
  static final List<String> JVM =
      List.of("-Xmx256m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");

  private final String database;
  private final List<ServerProcess> running = new CopyOnWriteArrayList<>();
  private final AtomicInteger turn = new AtomicInteger();
  private int kills;

  Nodes(int count, String database) {
    this.database = database;
    CompletableFuture.allOf(
            Stream.generate(() -> CompletableFuture.runAsync(this::add, Nodes::onNewThread))
                .limit(count)
                .toArray(CompletableFuture<?>[]::new))
        .join();
  }

  /** Goes round the nodes. One that is being restarted keeps its turn, and fails it. */
  Socket connectToNext() throws IOException {
    ServerProcess node = running.get(Math.floorMod(turn.getAndIncrement(), running.size()));
    if (node == null) {
      throw new IOException("The node is down.");
    }
    return new Socket(InetAddress.getLoopbackAddress(), node.port());
  }

  String anyUrl() {
    return running.get(0).url();
  }

  void assertDatabaseIsSound() {
    Verification.assertSound(database);
  }

  /** Sends SIGKILL to the next node, and starts another in its place. */
  void killAndRestartOne() {
    int victim = kills++ % running.size();
    running.get(victim).kill();
    // Its port is free for anyone now, so nothing more must go there.
    running.set(victim, null);
    running.set(victim, start());
  }

  @Override
  public void close() {
    running.stream().filter(Objects::nonNull).forEach(ServerProcess::kill);
  }

  private void add() {
    running.add(start());
  }

  private ServerProcess start() {
    return ServerProcess.start(JVM, "--db", database);
  }

  private static void onNewThread(Runnable task) {
    new Thread(task).start();
  }
}
