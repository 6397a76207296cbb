package dev.stagebatch.faults;

import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A TCP proxy on loopback that hands each request to the next node, and mistreats some. */
final class FaultProxy implements AutoCloseable {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final ServerSocket listener = new ServerSocket(0, 200, LOOPBACK);
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Set<Socket> clients = ConcurrentHashMap.newKeySet();
  private final Queue<HttpMessage> kept = new ConcurrentLinkedQueue<>();
  private final Nodes nodes;
  private final MishapPlan plan;

  FaultProxy(Nodes nodes, MishapPlan plan) throws IOException {
    this.nodes = nodes;
    this.plan = plan;
    spawn(this::accept);
  }

  String url() {
    return "http://" + LOOPBACK.getHostAddress() + ":" + listener.getLocalPort();
  }

  /** Delivers every copy that was kept back, and returns the status line of each reply. */
  List<String> deliverKeptCopies() throws IOException {
    List<String> replies = new ArrayList<>();
    for (HttpMessage copy = kept.poll(); copy != null; copy = kept.poll()) {
      replies.add(forward(copy).firstLine());
    }
    return replies;
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Socket client : clients) {
      client.close();
    }
    threads.shutdownNow();
  }

  private void accept() throws IOException {
    while (!listener.isClosed()) {
      Socket client = listener.accept();
      clients.add(client);
      spawn(() -> serve(client));
    }
  }

  private void serve(Socket client) throws IOException, InterruptedException {
    try (client) {
      InputStream in = new BufferedInputStream(client.getInputStream());
      boolean open = true;
      while (open) {
        open = relay(HttpMessage.read(in), client);
      }
    } finally {
      clients.remove(client);
    }
  }

  /** Returns whether the client's connection stays open. */
  private boolean relay(HttpMessage request, Socket client)
      throws IOException, InterruptedException {
    Mishap mishap = plan.next(request.firstLine());
    switch (mishap) {
      case NONE, CLOSE_IDLE -> forward(request).writeTo(client);
      case DROP_REQUEST -> {}
      case DROP_REPLY -> forward(request);
      case CUT_REQUEST -> forwardHalf(request);
      case CUT_REPLY -> forward(request).writeHalfTo(client);
      case DELAY -> forwardLater(request).writeTo(client);
      case REPEAT -> {
        kept.add(request);
        spawn(() -> forward(request));
        HttpMessage reply = forward(request);
        if (reply.firstLine().contains(" 503")) {
          return false; // "not applied" is true of this copy alone, so no proxy may pass it on
        }
        reply.writeTo(client);
      }
      case DELIVER_LATE -> {
        kept.add(request);
        spawn(() -> forwardLater(request));
      }
      case DELIVER_LAST -> kept.add(request);
      case BUSY -> busy().writeTo(client);
    }
    return Set.of(Mishap.NONE, Mishap.DELAY, Mishap.REPEAT, Mishap.BUSY).contains(mishap);
  }

  private HttpMessage forward(HttpMessage request) throws IOException {
    try (Socket node = nodes.connectToNext()) {
      request.writeTo(node);
      return HttpMessage.read(new BufferedInputStream(node.getInputStream()));
    }
  }

  private HttpMessage forwardLater(HttpMessage request) throws IOException, InterruptedException {
    Thread.sleep(plan.delayMillis());
    return forward(request);
  }

  private void forwardHalf(HttpMessage request) throws IOException {
    try (Socket node = nodes.connectToNext()) {
      request.writeHalfTo(node);
    }
  }

  private static HttpMessage busy() {
    byte[] body = JsonOut.bytes(new Problem(ProblemCode.UNAVAILABLE, "Busy.", null)::write);
    return new HttpMessage(
        "HTTP/1.1 503 Busy\r\nContent-Type: %s\r\nContent-Length: %s\r\n\r\n"
            .formatted(HttpNames.PROBLEM_JSON, body.length),
        body);
  }

  private void spawn(Task task) {
    threads.execute(
        () -> {
          try {
            task.run();
          } catch (IOException | InterruptedException e) {
            // A peer has gone. Closing the other side tells it so, as any TCP proxy would.
          }
        });
  }

  private interface Task {
    void run() throws IOException, InterruptedException;
  }
}
