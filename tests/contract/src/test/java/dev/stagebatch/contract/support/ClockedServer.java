package dev.stagebatch.contract.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.MyClient;
import dev.stagebatch.contract.support.Deployment.Backend;
import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.fixtures.ManualClock;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.server.access.AllowedHosts;
import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.server.jetty.JettyServer;
import dev.stagebatch.server.jetty.ServerComponents;
import dev.stagebatch.server.metrics.ServerMetrics;
import dev.stagebatch.store.commit.CommitQueue;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.routes.RequestDispatcher;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.verify.DatabaseVerifier;
import dev.stagebatch.store.verify.Finding;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;

/**
 * A server with a history of an hour, whose clock a test moves on, and whose entries it can see.
 */
public final class ClockedServer implements AutoCloseable {
  private final ManualClock clock = new ManualClock();
  private final List<Integer> groupSizes = new CopyOnWriteArrayList<>();
  private final Storage storage;
  private final Engine engine;
  private final JettyServer listener;

  public ClockedServer(Backend backend, Path directory) {
    storage =
        backend == Backend.MEMORY
            ? new MemoryStorage()
            : DatabaseOpener.open(Servers.newDatabase(backend, directory), null);
    AdmissionController admission = new AdmissionController(Runtime.getRuntime().maxMemory());
    ServerMetrics metrics = new ServerMetrics(admission.quotas());
    engine =
        Engine.start(
            storage,
            EngineSettings.DEFAULT.withClock(clock).withHistory(Duration.ofHours(1)),
            new StoreListener() {
              @Override
              public void groupCommitted(int batches) {
                groupSizes.add(batches);
              }
            });
    listener =
        JettyServer.start(
            new ServerComponents(
                new RequestDispatcher(engine::store),
                engine::health,
                engine::failingStores,
                new AllowedHosts("127.0.0.1", List.of()),
                null,
                admission,
                metrics),
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
            null);
  }

  public MyClient connect() {
    return MyClientProvider.at("http://localhost:" + listener.port()).createClient();
  }

  public void skipMinutes(long minutes) {
    clock.skip(Duration.ofMinutes(minutes));
  }

  public void awaitExpiryThrough(long version) {
    eventually()
        .until(
            () ->
                storage.read(
                        snapshot ->
                            new RowReader(snapshot, "default", Thresholds.DEFAULT)
                                .counters()
                                .oldestVersion())
                    >= version);
  }

  public long entriesIn(Table... tables) {
    return storage.read(
        snapshot -> Stream.of(tables).mapToLong(table -> snapshot.count(table.range())).sum());
  }

  public void awaitNoEntriesIn(Table... tables) {
    eventually().until(() -> entriesIn(tables) == 0);
  }

  /** Returns what {@code stagebatch verify} would find in the default store. */
  public List<Finding> findings() {
    List<Finding> findings = new ArrayList<>();
    storage.read(
        snapshot ->
            new DatabaseVerifier(snapshot, Thresholds.DEFAULT)
                .verify("default", findings::add, () -> {}));
    return findings;
  }

  /** Has the batches of the calls share one transaction, by holding the lock while they queue. */
  public void inOneGroup(Runnable... calls) {
    List<CompletableFuture<Void>> started = new ArrayList<>();
    groupSizes.clear();
    storage.write(
        "default",
        Deadline.after(Duration.ofMinutes(1)),
        List.of(),
        (writer, values) -> {
          for (Runnable call : calls) {
            started.add(CompletableFuture.runAsync(call, task -> new Thread(task).start()));
            eventually().until(() -> queuedBatches() == started.size());
          }
          return true;
        });
    started.forEach(CompletableFuture::join);
    assertThat(groupSizes).containsExactly(calls.length);
  }

  private static long queuedBatches() {
    return Thread.getAllStackTraces().values().stream()
        .flatMap(Stream::of)
        .filter(frame -> frame.getClassName().equals(CommitQueue.class.getName()))
        .filter(frame -> frame.getMethodName().equals("awaitAnswer"))
        .count();
  }

  private static ConditionFactory eventually() {
    return await().pollInterval(Duration.ofMillis(10)).atMost(Duration.ofMinutes(1));
  }

  @Override
  public void close() {
    listener.stop(engine::drain);
    engine.close();
  }
}
