package dev.stagebatch.embedded;

import dev.stagebatch.internal.protocol.AdminService;
import dev.stagebatch.internal.protocol.CallObserver;
import dev.stagebatch.internal.protocol.CallTimeBudget;
import dev.stagebatch.internal.protocol.RequestFailure;
import dev.stagebatch.internal.protocol.RetryingCall;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.engine.Caller;
import dev.stagebatch.store.engine.FailureReporter;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One client's way to one store of the engine. It stands in for both the HTTP client and the
 * server: it runs each call on the caller's thread, and retries what a server's client would.
 */
final class EngineConnection implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(EngineConnection.class);

  /** A write that waits for its turn notices only after this long that its client is closed. */
  private static final long MAX_QUEUE_TIMEOUT_MILLIS = 5000;

  private final SharedEngine engine;
  private final String storeName;
  private volatile CallObserver observer = CallObserver.NONE;
  private volatile boolean closed;

  EngineConnection(SharedEngine engine, String storeName) {
    this.engine = engine;
    this.storeName = storeName;
  }

  /** Runs the request, and retries temporary failures until the budget is spent. */
  <T> T call(
      Route route,
      CallTimeBudget budget,
      @Nullable String changedBatchId,
      Function<Store, T> request) {
    engine.requireOpen();
    if (closed) {
      throw new IllegalStateException("The client of " + this + " is closed. Create another one.");
    }
    return observer.observe(
        storeName,
        route.operationName(),
        headers -> new EngineCall<>(route, budget, changedBatchId, request).execute());
  }

  AdminService admin(Duration queueTimeout) {
    return engine.serve(storeName, queueTimeout, Caller.UNBOUNDED, Store::admin);
  }

  void observeWith(CallObserver observer) {
    this.observer = observer;
  }

  @Override
  public void close() {
    closed = true;
  }

  @Override
  public String toString() {
    return "store " + storeName + " in " + engine;
  }

  private final class EngineCall<T> extends RetryingCall<T> implements Caller {
    private final Route route;
    private final Function<Store, T> request;

    EngineCall(
        Route route,
        CallTimeBudget budget,
        @Nullable String changedBatchId,
        Function<Store, T> request) {
      super(budget, changedBatchId, LOG);
      this.route = route;
      this.request = request;
    }

    @Override
    protected T attempt() throws RequestFailure {
      if (isCancelled()) {
        throw new RequestFailure(RequestFailure.Category.BUSY, "The request was not started.");
      }
      Duration queueTimeout =
          Duration.ofMillis(Math.min(budget.queueTimeoutMillis(), MAX_QUEUE_TIMEOUT_MILLIS));
      T result;
      try {
        result = engine.serve(storeName, queueTimeout, this, request);
      } catch (RuntimeException | OutOfMemoryError e) {
        throw RequestFailure.of(FailureReporter.report(e), "", e, Duration.ZERO);
      }
      // A long poll that is cancelled returns early, as if its time were up.
      if ((route == Route.POLL || route == Route.STATUS) && isCancelled()) {
        throw new RequestFailure(RequestFailure.Category.BUSY, "The wait was ended.");
      }
      return result;
    }

    @Override
    protected void pause(Duration pause) {
      LockSupport.parkNanos(pause.toNanos());
    }

    @Override
    protected boolean isClientClosed() {
      return closed || engine.isClosed();
    }

    @Override
    public boolean isCancelled() {
      return isClientClosed() || Thread.currentThread().isInterrupted();
    }

    @Override
    public boolean isDisconnected() {
      return isCancelled() || budget.deadline().hasPassed();
    }

    @Override
    public String toString() {
      return "The call \"" + route.operationName() + "\" to " + EngineConnection.this;
    }
  }
}
