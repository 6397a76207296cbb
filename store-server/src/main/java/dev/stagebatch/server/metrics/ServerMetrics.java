package dev.stagebatch.server.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.server.admission.Quota;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.query.QueryExecutionStats;
import dev.stagebatch.store.storage.StorageHealth;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.File;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** The server's Prometheus metrics. No label comes from clients, so the series count is bounded. */
public final class ServerMetrics implements StoreListener {
  public static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private static final int STATUSES = 600;
  private static final Duration[] BUCKETS =
      LongStream.of(1, 5, 25, 100, 500, 2500, 10_000)
          .mapToObj(Duration::ofMillis)
          .toArray(Duration[]::new);

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Map<Route, Timers> routes = new EnumMap<>(Route.class);
  private final Timers otherRoutes = new Timers("other");
  private final Map<Effect, Counter> operations = new EnumMap<>(Effect.class);
  private final Counter completed = batches("completed");
  private final Counter rejected = batches("rejected");
  private final Counter conflicted = batches("conflicted");
  private final Counter discarded = batches("discarded");
  private final DistributionSummary groups =
      DistributionSummary.builder("stagebatch.group.size")
          .description("Batches that shared one database transaction")
          .register(registry);
  private final Counter scanned = examined("none");
  private final Counter indexed = examined("used");
  private StorageHealth health = StorageHealth.UP;
  private int failingStores;
  private @Nullable FollowerGauges followers;

  public ServerMetrics(List<Quota> quotas) {
    for (Route route : Route.values()) {
      routes.put(route, new Timers(label(route)));
    }
    for (Effect effect : Effect.values()) {
      operations.put(
          effect,
          Counter.builder("stagebatch.operations")
              .description("Operations of completed batches")
              .tag("effect", label(effect))
              .register(registry));
    }
    for (Quota quota : quotas) {
      Gauge.builder("stagebatch.limit.usage", quota, Quota::usage)
          .description("The share of a limit that is in use, from 0 to 1")
          .tag("limit", quota.name())
          .register(registry);
    }
    for (StorageHealth state : StorageHealth.values()) {
      Gauge.builder("stagebatch.database.state", () -> health == state ? 1 : 0)
          .description("1 for the state that the database is in, and 0 for the others")
          .tag("state", label(state))
          .register(registry);
    }
    Gauge.builder("stagebatch.background.failing.stores", () -> failingStores)
        .description("Stores whose background work is failing on this node")
        .register(registry);
    Gauge.builder("stagebatch.build.info", () -> 1)
        .description("The server's version")
        .tag("version", BuildVersion.TEXT)
        .register(registry);
    watchDisk("scratch", new File(System.getProperty("java.io.tmpdir")));
    new JvmMemoryMetrics().bindTo(registry);
    new JvmThreadMetrics().bindTo(registry);
  }

  /** Adds a gauge for the disk that holds this file or directory. */
  public void watchDisk(String label, File file) {
    Gauge.builder("stagebatch.disk.free.bytes", file::getUsableSpace)
        .description("The space that this process may still use on a directory's disk")
        .tag("directory", label)
        .register(registry);
  }

  public void watch(Engine engine) {
    followers = new FollowerGauges(registry, engine::followers);
    FunctionCounter.builder("stagebatch.background.failures", engine, Engine::backgroundFailures)
        .description("Steps of background work that have failed on this node")
        .register(registry);
  }

  public void answered(@Nullable Route route, int status, long nanos) {
    Timers timers = route == null ? otherRoutes : requireNonNull(routes.get(route));
    timers.of(status).record(nanos, TimeUnit.NANOSECONDS);
  }

  @Override
  public void finished(String store, Status status) {
    if (status.outcome() instanceof Outcome.Applied applied) {
      completed.increment();
      applied
          .counts()
          .forEach(
              (effect, count) -> requireNonNull(operations.get(effect)).increment((double) count));
    } else if (status.outcome() instanceof Outcome.Violated) {
      rejected.increment();
    } else if (status.outcome() instanceof Outcome.Conflicted) {
      conflicted.increment();
    } else {
      discarded.increment();
    }
  }

  @Override
  public void groupCommitted(int batches) {
    groups.record(batches);
  }

  @Override
  public void queried(QueryExecutionStats cost) {
    (cost.isScan() ? scanned : indexed).increment((double) cost.examined());
  }

  public synchronized byte[] scrape(StorageHealth now, int failingNow) {
    failingStores = failingNow;
    health = now;
    if (followers != null) {
      followers.refresh();
    }
    return registry.scrape().getBytes(UTF_8);
  }

  private Counter batches(String status) {
    return Counter.builder("stagebatch.batches")
        .description("Batches whose outcome this node recorded")
        .tag("outcome", status)
        .register(registry);
  }

  private Counter examined(String index) {
    return Counter.builder("stagebatch.query.resources")
        .description("Resources that queries looked at; with no index, that is a scan")
        .tag("index", index)
        .register(registry);
  }

  /** Converts an enum constant to a label value, for example READ_ONLY to read-only. */
  public static String label(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Caches one route's timers by HTTP status, to avoid a registry lookup for each request. */
  private final class Timers {
    private final String route;
    private final AtomicReferenceArray<Timer> byStatus = new AtomicReferenceArray<>(STATUSES);

    Timers(String route) {
      this.route = route;
    }

    Timer of(int status) {
      Timer timer = byStatus.get(status);
      if (timer == null) {
        timer =
            Timer.builder("stagebatch.requests")
                .description("Requests, from their first byte until the reply is ready")
                .tags("route", route, "status", Integer.toString(status))
                .serviceLevelObjectives(BUCKETS)
                .register(registry);
        byStatus.set(status, timer);
      }
      return timer;
    }
  }
}
