package dev.stagebatch.faults;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * A loopback proxy to PostgreSQL that can fall silent. It also gives errors the severity that a
 * German server would, since the tests' PostgreSQL is built without translations.
 */
final class DatabaseProxy implements AutoCloseable {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final ServerSocket listener = new ServerSocket(0, 200, LOOPBACK);
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final URI target;
  private volatile String lastWord;
  private volatile boolean silent;
  private volatile boolean queueing;
  private volatile CompletableFuture<Void> nextLogin = new CompletableFuture<>();
  private volatile Stall stall;

  private record Stall(String text, Runnable delay, CompletableFuture<Void> repeated) {}

  private interface Work {
    void run() throws IOException;
  }

  DatabaseProxy(String jdbcUrl) throws IOException {
    target = URI.create(jdbcUrl.substring("jdbc:".length()));
    inBackground(this::accept);
  }

  String jdbcUrl() {
    return "jdbc:postgresql://127.0.0.1:%d%s?%s&sslmode=disable"
        .formatted(listener.getLocalPort(), target.getPath(), target.getQuery());
  }

  /** Drops all bytes, on all connections, from the first request that holds this text on. */
  void fallSilentAt(String text) {
    lastWord = text;
  }

  /**
   * Holds up the next request with this text until somebody tries to log in. The result completes
   * when the same connection sends that text again.
   */
  CompletableFuture<Void> stallUntilALogin(String text) {
    return stall(text, () -> nextLogin.join());
  }

  /** Like {@link #stallUntilALogin}, but for as long as the delay runs. */
  CompletableFuture<Void> stall(String text, Runnable delay) {
    CompletableFuture<Void> repeated = new CompletableFuture<>();
    stall = new Stall(text, delay, repeated);
    return repeated;
  }

  /** Leaves new connections unanswered, as a pooler with no session to spare does. */
  void queueLogins() {
    queueing = true;
  }

  void speakAgain() {
    lastWord = null;
    silent = false;
  }

  @Override
  public void close() throws IOException {
    listener.close();
    nextLogin.complete(null);
    for (Socket socket : sockets) {
      socket.close();
    }
  }

  private void accept() throws IOException {
    while (true) {
      Socket client = listener.accept();
      CompletableFuture<Void> login = nextLogin;
      nextLogin = new CompletableFuture<>();
      login.complete(null);
      if (queueing) {
        sockets.add(client);
        continue;
      }
      Socket server = new Socket(LOOPBACK, target.getPort());
      sockets.addAll(List.of(client, server));
      client.setTcpNoDelay(true);
      server.setTcpNoDelay(true);
      inBackground(() -> passRequests(client, server));
      inBackground(() -> passReplies(server, client));
    }
  }

  private void passRequests(Socket client, Socket server) throws IOException {
    try (server) {
      byte[] bytes = new byte[1 << 16];
      Stall served = null;
      for (int count; (count = client.getInputStream().read(bytes)) >= 0; ) {
        Stall wanted = stall;
        if (wanted != null && new String(bytes, 0, count, ISO_8859_1).contains(wanted.text())) {
          if (wanted.equals(served)) {
            wanted.repeated().complete(null);
          } else {
            served = wanted;
            wanted.delay().run();
          }
        }
        String word = lastWord;
        if (word != null && new String(bytes, 0, count, ISO_8859_1).contains(word)) {
          silent = true;
        }
        if (!silent) {
          server.getOutputStream().write(bytes, 0, count);
        }
      }
    }
  }

  private void passReplies(Socket server, Socket client) throws IOException {
    DataInputStream in = new DataInputStream(new BufferedInputStream(server.getInputStream()));
    try {
      while (true) {
        byte type = in.readByte();
        byte[] body = in.readNBytes(in.readInt() - 4);
        if (type == 'E') {
          body =
              new String(body, ISO_8859_1).replaceFirst("^SERROR", "SFEHLER").getBytes(ISO_8859_1);
        }
        if (!silent) {
          ByteBuffer message = ByteBuffer.allocate(5 + body.length);
          client
              .getOutputStream()
              .write(message.put(type).putInt(4 + body.length).put(body).array());
        }
      }
    } finally {
      if (!silent) {
        client.close();
      }
    }
  }

  private static void inBackground(Work work) {
    Thread thread =
        new Thread(
            () -> {
              try {
                work.run();
              } catch (IOException closed) {
                // That is how each of them ends.
              }
            });
    thread.setDaemon(true);
    thread.start();
  }
}
