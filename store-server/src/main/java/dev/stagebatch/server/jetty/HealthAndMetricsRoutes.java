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

/** Serves /health and /metrics. Both need no token and never queue, so they work under overload. */
final class HealthAndMetricsRoutes {
  private static final List<String> METHODS = List.of("GET", "HEAD");
  private static final Reply DOWN =
      Reply.of(new Problem(ProblemCode.UNAVAILABLE, "The server cannot reach its database.", null));

  private HealthAndMetricsRoutes() {}

  static Reply answer(Request request, String host, ServerComponents components) {
    boolean health = request.path().equals("/health");
    if (!health && !request.path().equals("/metrics")) {
      return RequestDispatcher.unmatched(request);
    } else if (!METHODS.contains(request.method())) {
      return Reply.methodNotAllowed(request.method(), METHODS);
    } else if (health) { // skips the host check, since load balancers send their own host names
      return health(components.health().get(), components.failingStores().getAsInt());
    }
    components.hosts().check(host);
    return Reply.of(
        200,
        ServerMetrics.CONTENT_TYPE,
        components
            .metrics()
            .scrape(components.health().get(), components.failingStores().getAsInt()));
  }

  /** Reports UP even if only reads work, or a load balancer would stop sending reads too. */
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
