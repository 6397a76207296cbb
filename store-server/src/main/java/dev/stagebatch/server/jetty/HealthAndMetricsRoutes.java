package dev.stagebatch.server.jetty;

import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.server.metrics.ServerMetrics;
import dev.stagebatch.store.routes.Reply;
import dev.stagebatch.store.routes.Request;
import dev.stagebatch.store.routes.RequestDispatcher;
import dev.stagebatch.store.storage.StorageHealth;
import java.util.List;

/** The routes at the root. They need no token and never queue, so they work under overload. */
final class HealthAndMetricsRoutes {
  private static final List<String> METHODS = List.of("GET", "HEAD");
  private static final Reply DOWN =
      Reply.of(new Problem(ProblemCode.UNAVAILABLE, "The server cannot reach its database.", null));

  private HealthAndMetricsRoutes() {}

  static Reply answer(Request request, String host, ServerComponents services) {
    boolean health = request.path().equals("/health");
    if (!health && !request.path().equals("/metrics")) {
      return RequestDispatcher.unmatched(request);
    } else if (!METHODS.contains(request.method())) {
      return Reply.methodNotAllowed(request.method(), METHODS);
    } else if (health) { // under any name, since load balancers send their own
      return health(services.health().get(), services.failingStores().getAsInt());
    }
    services.hosts().check(host);
    return Reply.of(
        200,
        ServerMetrics.CONTENT_TYPE,
        services.metrics().scrape(services.health().get(), services.failingStores().getAsInt()));
  }

  /** A node that can still read stays ready, or a load balancer would end the reads too. */
  private static Reply health(StorageHealth health, int failingStores) {
    if (health == StorageHealth.DOWN) {
      return DOWN;
    }
    String degraded =
        health != StorageHealth.UP
            ? ServerMetrics.label(health)
            : failingStores > 0 ? "background-work" : null;
    byte[] body =
        JsonOut.bytes(out -> out.begin().string("status", "UP").string("degraded", degraded).end());
    return Reply.of(200, HttpNames.JSON, body);
  }
}
