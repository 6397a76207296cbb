package dev.stagebatch.server.jetty;

import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.protocol.Code;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.Protocol;
import dev.stagebatch.server.metrics.Metrics;
import dev.stagebatch.store.routes.Reply;
import dev.stagebatch.store.routes.Request;
import dev.stagebatch.store.routes.Routes;
import dev.stagebatch.store.storage.Health;
import java.util.List;

/** The routes at the root. They need no token and never queue, so they work under overload. */
final class Probes {
  private static final List<String> METHODS = List.of("GET", "HEAD");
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
      return health(services.health().get(), services.failingStores().getAsInt());
    }
    services.hosts().check(host);
    return Reply.of(
        200,
        Metrics.CONTENT_TYPE,
        services.metrics().scrape(services.health().get(), services.failingStores().getAsInt()));
  }

  /** A node that can still read stays ready, or a load balancer would end the reads too. */
  private static Reply health(Health health, int failingStores) {
    if (health == Health.DOWN) {
      return DOWN;
    }
    String degraded =
        health != Health.UP ? Metrics.label(health) : failingStores > 0 ? "background-work" : null;
    byte[] body =
        JsonOut.bytes(out -> out.begin().string("status", "UP").string("degraded", degraded).end());
    return Reply.of(200, Protocol.JSON, body);
  }
}
