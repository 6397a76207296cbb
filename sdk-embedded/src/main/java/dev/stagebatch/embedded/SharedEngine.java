package dev.stagebatch.embedded;

import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.engine.Caller;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The engine that all clients of an embedded store use. It closes after their running requests. */
final class SharedEngine implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SharedEngine.class);
  private static final int CLOSE_TIMEOUT_SECONDS = 25;

  private final Engine engine;
  private final String location;

  /** Each running request holds one permit, and closing takes them all. */
  private final Semaphore permits = new Semaphore(Integer.MAX_VALUE);

  private volatile boolean closed;

  SharedEngine(Engine engine, String location) {
    this.engine = engine;
    this.location = location;
    LOG.info("The embedded store has opened {}.", location);
  }

  /** Runs one request on the calling thread. */
  <T> T serve(String store, Duration queueTimeout, Caller caller, Function<Store, T> request) {
    if (closed || !permits.tryAcquire()) {
      throw Storage.closed();
    }
    try {
      return request.apply(engine.store(store, queueTimeout, caller));
    } finally {
      permits.release();
    }
  }

  boolean isClosed() {
    return closed;
  }

  void requireOpen() {
    if (closed) {
      throw new IllegalStateException(
          "The embedded store on " + location + " is closed. Open another one.");
    }
  }

  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    engine.drain();
    // A service often closes its store because it was interrupted. That must not skip the waits.
    boolean interrupted = Thread.interrupted();
    try {
      if (!permits.tryAcquire(Integer.MAX_VALUE, CLOSE_TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        LOG.warn("Closing {} although some calls are still running.", location);
      }
    } catch (InterruptedException e) {
      interrupted = true;
    }
    try {
      engine.close();
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  public String toString() {
    return location;
  }
}
