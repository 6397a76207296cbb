package dev.stagebatch.compatibility.recorder;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** Passes requests on, one at a time, and keeps them. An interceptor would miss the command's. */
final class RecordingProxy implements AutoCloseable {
  /** Whoever sends the request again sets these anew. */
  private static final List<String> TRANSPORT_HEADERS =
      List.of("Host", "Connection", "Content-Length", "Accept-Encoding");

  /** These routes hand work to the scheduler, so "not yet" is their normal answer. */
  private static final String STARTS_WORK = ".*/(submit|drops/[^/]+)";

  private final List<Exchange> exchanges = new CopyOnWriteArrayList<>();
  private final HttpServer listener;

  RecordingProxy(String target) throws IOException {
    listener = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    listener.createContext("/", incoming -> pass(incoming, target));
    listener.start();
  }

  String url() {
    return "http://127.0.0.1:" + listener.getAddress().getPort();
  }

  List<Exchange> exchanges() {
    for (Exchange exchange : exchanges) {
      if (exchange.reply().pending() && !exchange.request().target().matches(STARTS_WORK)) {
        throw new IllegalStateException(
            "A recording must not depend on timing, but the server was too slow to finish "
                + exchange.request()
                + ". Record again, on a quieter machine.");
      }
    }
    return List.copyOf(exchanges);
  }

  @Override
  public void close() {
    listener.stop(0);
  }

  private void pass(HttpExchange incoming, String target) throws IOException {
    Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    incoming.getRequestHeaders().forEach((name, values) -> headers.put(name, values.get(0)));
    TRANSPORT_HEADERS.forEach(headers::remove);
    Exchange.Request request =
        new Exchange.Request(
            incoming.getRequestMethod(),
            incoming.getRequestURI().toString(),
            headers,
            new String(incoming.getRequestBody().readAllBytes(), UTF_8));
    Exchange.Reply reply = request.sendTo(target);
    // Only the last poll of an index build is kept. A replay repeats that one until it is ready.
    if (!(reply.pending() && request.target().endsWith("/indexes"))) {
      exchanges.add(new Exchange(request, reply));
    }
    try (incoming) {
      reply.headers().forEach(incoming.getResponseHeaders()::set);
      incoming.sendResponseHeaders(reply.status(), 0);
      incoming.getResponseBody().write(reply.body().getBytes(UTF_8));
    }
  }
}
