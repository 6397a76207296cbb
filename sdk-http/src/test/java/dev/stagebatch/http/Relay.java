package dev.stagebatch.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Stands between a client and a {@link Script}, as a firewall or a tunnelling proxy does. */
final class Relay implements AutoCloseable {
  /** The head of each CONNECT request. */
  final List<String> connects = new CopyOnWriteArrayList<>();

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final Set<Socket> silent = ConcurrentHashMap.newKeySet();
  private final ServerSocket listener;
  private final Script script;
  private volatile String credentials;
  private volatile boolean keepAlive;

  Relay(Script script) {
    this.script = script;
    try {
      listener = new ServerSocket();
      // Small, so that a connection that is not read soon takes no more.
      listener.setReceiveBufferSize(4096);
      listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    inBackground(this::accept);
  }

  InetSocketAddress address() {
    return (InetSocketAddress) listener.getLocalSocketAddress();
  }

  /** From now on a connection must begin with a CONNECT that has these credentials. */
  void tunnelOnlyFor(String credentials, boolean keepAlive) {
    this.credentials = credentials;
    this.keepAlive = keepAlive;
  }

  /** The connections so far stay open and pass nothing more. New ones work. */
  void fallSilent() {
    silent.addAll(sockets);
  }

  /** Waits until a request piles up in the first connection. */
  void awaitUnreadBytes(int count) {
    await().until(() -> sockets.get(0).getInputStream().available() >= count);
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Socket socket : sockets) {
      socket.close();
    }
    threads.shutdown();
  }

  private void accept() throws IOException {
    while (true) {
      Socket client = listener.accept();
      sockets.add(client);
      inBackground(() -> serve(client));
    }
  }

  private void serve(Socket client) throws IOException {
    if (credentials != null && !admits(client)) {
      client.close();
      return;
    }
    Socket server = new Socket(InetAddress.getLoopbackAddress(), script.server.getPort());
    sockets.add(server);
    inBackground(() -> pass(server, client));
    pass(client, server);
  }

  private boolean admits(Socket client) throws IOException {
    do {
      String head = head(client.getInputStream());
      connects.add(head);
      if (head.contains("Proxy-Authorization: " + credentials + "\r\n")) {
        client.getOutputStream().write("HTTP/1.1 200 OK\r\n\r\n".getBytes(ISO_8859_1));
        return true;
      }
      String challenge =
          "HTTP/1.1 407 No\r\nProxy-Authenticate: Basic realm=\"r\"\r\nContent-Length: 0\r\n"
              + (keepAlive ? "\r\n" : "Connection: close\r\n\r\n");
      client.getOutputStream().write(challenge.getBytes(ISO_8859_1));
    } while (keepAlive);
    return false;
  }

  private static String head(InputStream in) throws IOException {
    StringBuilder head = new StringBuilder();
    while (head.indexOf("\r\n\r\n") < 0) {
      int next = in.read();
      if (next < 0) {
        throw new IOException("The client has left.");
      }
      head.append((char) next);
    }
    return head.toString();
  }

  private void pass(Socket from, Socket to) throws IOException {
    byte[] buffer = new byte[1024];
    to.setTcpNoDelay(true);
    for (int n; (n = from.getInputStream().read(buffer)) > 0 && !silent.contains(from); ) {
      to.getOutputStream().write(buffer, 0, n);
    }
  }

  private void inBackground(Task task) {
    threads.execute(
        () -> {
          try {
            task.run();
          } catch (IOException expected) {
            // One side has closed, which is how each of these threads ends.
          }
        });
  }

  private interface Task {
    void run() throws IOException;
  }
}
