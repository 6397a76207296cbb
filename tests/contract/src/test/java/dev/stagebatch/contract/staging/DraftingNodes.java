package dev.stagebatch.contract.staging;

import static org.awaitility.Awaitility.await;

import dev.stagebatch.MyClient;
import dev.stagebatch.contract.support.Deployment.Backend;
import dev.stagebatch.contract.support.Servers;
import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.fixtures.ManualClock;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Draft;
import dev.stagebatch.store.storage.DraftOpener;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Two engines on one storage, for which a batch of five operations is large. The first promotes,
 * and lets a test act at each step of a draft. The second takes the test's other batches.
 */
final class DraftingNodes implements AutoCloseable {
  static final int LARGE = 5;

  enum Step {
    WRITE,
    PREPARE,
    COMMIT,
    COMMITTED
  }

  final ManualClock clock = new ManualClock();
  final Storage storage;
  private final Map<Thread, AtomicInteger> refusals = new ConcurrentHashMap<>();
  private final Engine promoter;
  private final Engine bystander;
  private final Map<Step, Consumer<Draft>> actions = new ConcurrentHashMap<>();

  DraftingNodes(Backend backend, Path directory) {
    storage = DatabaseOpener.open(Servers.newDatabase(backend, directory), null);
    EngineSettings settings =
        EngineSettings.DEFAULT
            .with(Threshold.LARGE_BATCH_OPERATIONS, LARGE - 1)
            .withClock(clock)
            .with(Threshold.SORT_MEMORY_BYTES, 4096);
    promoter = Engine.start(watched(Storage.class, storage), settings, StoreListener.NONE);
    bystander = Engine.start(storage, settings, StoreListener.NONE);
    bystander.drain();
  }

  /** Returns a client that stages all but the smallest batches. */
  MyClient staging(String store) {
    return client(promoter, store, new RequestSizeLimit(2, Limits.MIB));
  }

  MyClient other(String store) {
    return client(bystander, store, RequestSizeLimit.DEFAULT);
  }

  static MyClient client(Engine engine, String store, RequestSizeLimit size) {
    Duration patience = Duration.ofSeconds(30);
    return new StoreClient(engine.store(store, patience), size, patience, () -> {});
  }

  void onceAt(Step step, Consumer<Draft> action) {
    actions.put(step, action);
  }

  /** Starts the work at that step. The draft waits until the work has ended, or waits for it. */
  <T> CompletableFuture<T> onceAt(Step step, Supplier<T> work) {
    CompletableFuture<T> result = new CompletableFuture<>();
    onceAt(
        step,
        draft -> {
          CompletableFuture<T> running =
              result.completeAsync(work, task -> new Thread(task).start());
          await()
              .pollInSameThread()
              .pollDelay(Duration.ZERO)
              .pollInterval(Duration.ofMillis(2))
              .atMost(Duration.ofSeconds(30))
              .until(() -> running.isDone() || draft.isBlockingAWriter());
        });
    return result;
  }

  void refuseThisThreadsReads(int times) {
    refusals.put(Thread.currentThread(), new AtomicInteger(times));
  }

  /** Tells whether the step's action was still to come. */
  boolean cancel(Step step) {
    return actions.remove(step) != null;
  }

  @Override
  public void close() {
    promoter.close();
    bystander.close();
  }

  private <T> T watched(Class<T> type, T target) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              try {
                return switch (type.getSimpleName() + "." + method.getName()) {
                  case "Storage.drafts" ->
                      storage.drafts().map(drafts -> watched(DraftOpener.class, drafts));
                  case "Storage.read" -> {
                    if (refusals
                            .getOrDefault(Thread.currentThread(), new AtomicInteger())
                            .getAndDecrement()
                        > 0) {
                      throw Storage.unavailable(new IOException("No reader is free."));
                    }
                    yield method.invoke(target, arguments);
                  }
                  case "DraftOpener.tryToOpen" ->
                      method.invoke(target, arguments[0], watching(arguments[1]));
                  case "Draft.write", "Draft.prepare", "Draft.commit" -> {
                    Step step = Step.valueOf(method.getName().toUpperCase(Locale.ROOT));
                    pass(step, (Draft) target);
                    Object result = method.invoke(target, arguments);
                    if (step == Step.COMMIT) {
                      pass(Step.COMMITTED, (Draft) target);
                    }
                    yield result;
                  }
                  default -> method.invoke(target, arguments);
                };
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            }));
  }

  @SuppressWarnings("unchecked") // as tryToOpen declares it
  private Consumer<Draft> watching(Object work) {
    return draft -> ((Consumer<Draft>) work).accept(watched(Draft.class, draft));
  }

  private void pass(Step step, Draft draft) {
    Optional.ofNullable(actions.remove(step)).ifPresent(action -> action.accept(draft));
  }
}
