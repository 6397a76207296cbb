package dev.stagebatch.contract;

import static org.awaitility.Awaitility.await;

import dev.stagebatch.MyClient;
import dev.stagebatch.contract.Deployment.Backend;
import dev.stagebatch.fixtures.ManualClock;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.server.access.Hosts;
import dev.stagebatch.server.admission.Admission;
import dev.stagebatch.server.jetty.Listener;
import dev.stagebatch.server.jetty.Services;
import dev.stagebatch.server.location.Location;
import dev.stagebatch.server.metrics.Metrics;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.memory.MemoryStorage;
import dev.stagebatch.store.routes.Routes;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Storage;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/**
 * A server with a history of an hour, whose clock a test moves on, and whose entries it can see.
 */
final class ClockedServer implements AutoCloseable {
  private final ManualClock clock = new ManualClock();
  private final Storage storage;
  private final Engine engine;
  private final Listener listener;

  ClockedServer(Backend backend, Path directory) {
    storage =
        backend == Backend.MEMORY
            ? new MemoryStorage()
            : Location.open(Servers.newDatabase(backend, directory), null);
    Admission admission = new Admission(Runtime.getRuntime().maxMemory());
    Metrics metrics = new Metrics(admission.quotas());
    engine =
        Engine.start(
            storage,
            EngineSettings.DEFAULT.withClock(clock).withHistory(Duration.ofHours(1)),
            metrics);
    listener =
        Listener.start(
            new Services(
                new Routes(engine::store),
                engine::health,
                engine::failingStores,
                new Hosts("127.0.0.1", List.of()),
                null,
                admission,
                metrics),
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
            null);
  }

  MyClient connect() {
    return MyClientProvider.at("http://localhost:" + listener.port()).createClient();
  }

  void skipMinutes(long minutes) {
    clock.skip(Duration.ofMinutes(minutes));
  }

  void awaitExpiryThrough(long version) {
    await()
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                storage.read(
                        snapshot ->
                            new Rows(snapshot, "default", Thresholds.DEFAULT)
                                .state()
                                .oldestVersion())
                    >= version);
  }

  long entriesIn(Table... tables) {
    return storage.read(
        snapshot -> Stream.of(tables).mapToLong(table -> snapshot.count(table.span())).sum());
  }

  @Override
  public void close() {
    listener.stop(engine::drain);
    engine.close();
  }
}
