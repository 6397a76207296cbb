package dev.stagebatch.server.jetty;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.wire.Code;
import dev.stagebatch.internal.wire.Problem;
import dev.stagebatch.internal.wire.Protocol;
import dev.stagebatch.server.metrics.Metrics;
import dev.stagebatch.store.routes.Reply;
import dev.stagebatch.store.routes.Request;
import dev.stagebatch.store.routes.Routes;
import java.util.List;

/** The routes at the root. They need no token and never queue, so they work under overload. */
final class Probes {
  private static final List<String> METHODS = List.of("GET", "HEAD");
  private static final Reply UP =
      Reply.of(200, Protocol.JSON, "{\"status\":\"UP\"}".getBytes(UTF_8));
  private static final Reply DOWN =
      Reply.of(new Problem(Code.UNAVAILABLE, "The server cannot reach its database.", null));

  private Probes() {}

  static Reply answer(Request request, String host, Services services) {
    boolean health = request.path().equals("/health");
    if (!health && !request.path().equals("/metrics")) {
      return Routes.unmatched(request);
    } else if (!METHODS.contains(request.method())) {
      return Reply.methodNotAllowed(request.method(), METHODS);
    } else if (health) { // under any name, since load balancers send their own
      return services.healthy().getAsBoolean() ? UP : DOWN;
    }
    services.hosts().check(host);
    return Reply.of(200, Metrics.CONTENT_TYPE, services.metrics().scrape());
  }
}
