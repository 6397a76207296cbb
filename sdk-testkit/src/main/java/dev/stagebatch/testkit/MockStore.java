package dev.stagebatch.testkit;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import mockwebserver3.Dispatcher;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;

/**
 * An in-memory store server for tests, which can inject faults and records the applied batches.
 *
 * <pre>{@code
 * try (MockStore store = MockStore.start()) {
 *   store.failNext(Fault.DROP_REPLY); // makes the client retry
 *   store.client().create(CUSTOMER, new Customer("c-1", "Ada"));
 *   assertThat(store.batches()).hasSize(1);
 * }
 * }</pre>
 *
 * <p>The mock runs the real server's logic on a free loopback port, and you call it with the real
 * HTTP client. It needs no files or native libraries, ignores tokens, and is thread-safe. {@link
 * MockStoreExtension} starts a mock for each JUnit test.
 */
public final class MockStore implements AutoCloseable {
  private final MockWebServer server = new MockWebServer();
  private final String url;
  private final StoreClient sharedClient;
  private final Set<StoreScopedName> followers = ConcurrentHashMap.newKeySet();
  private volatile MockBackend backend;
  private volatile boolean closed;

  private MockStore() throws IOException {
    server.setServerSocketFactory(new NoDelayServerSocketFactory());
    server.setBodyLimit(Limits.REQUEST_BYTES + 1L);
    server.setDispatcher(new BackendDispatcher());
    server.start(InetAddress.getLoopbackAddress(), 0);
    String host = server.getSocketAddress().getAddress().getHostAddress();
    url = "http://" + (host.contains(":") ? "[" + host + "]" : host) + ":" + server.getPort();
    sharedClient = (StoreClient) MyClientProvider.at(url).createClient();
    backend = new MockBackend(followers);
  }

  /**
   * Starts an empty store.
   *
   * @throws UncheckedIOException if no loopback port can be opened
   */
  public static MockStore start() {
    try {
      return new MockStore();
    } catch (IOException e) {
      throw new UncheckedIOException("The mock store could not open a loopback port.", e);
    }
  }

  /** Returns the base URL, for code that creates its own client. Any store name is accepted. */
  public String url() {
    return url;
  }

  /**
   * Returns a client for the store named {@code default}, with default settings. The client works
   * until this mock is closed, and its own {@code close()} does nothing.
   */
  public MyClient client() {
    checkOpen();
    return new StoreClient(
        sharedClient.store(),
        RequestSizeLimit.DEFAULT,
        StoreClient.DEFAULT_CONFLICT_TIMEOUT,
        () -> {});
  }

  /**
   * Makes the next commit request fail. A commit request is a batch, a single write, the commit of
   * a transaction block, or the submit of a staged batch. Faults form a queue, and each commit
   * request consumes one, including the client's retries. Reads and dry runs are never affected.
   */
  public void failNext(Fault fault) {
    checkOpen();
    backend.failNext(requireNonNull(fault, "fault"));
  }

  /**
   * Returns the batches applied so far in all stores, in commit order. Each batch appears once,
   * with the id under which it was applied. A staged batch appears as one request when it
   * completes.
   */
  public List<BatchRequest> batches() {
    return backend.batches();
  }

  /**
   * Returns a description of each query so far, in any store, that filtered or sorted without an
   * index. A description omits the query's constants and suggests an index. Assert that the list is
   * empty to catch queries that would be slow on a large store.
   */
  public List<String> scans() {
    return backend.scans();
  }

  /**
   * Deletes, in all stores, what {@link dev.stagebatch.ResourceType#expiresAt} would have deleted
   * by the given time. The deletes appear in {@link #batches()}. The mock also expires resources by
   * the real clock, but only every 50 seconds after its start or reset.
   *
   * @return the number of deleted resources
   */
  public long expire(Instant now) {
    checkOpen();
    return backend.expire(requireNonNull(now, "now"));
  }

  /**
   * Clears all resources, indexes, sequences, batches, scans and pending faults. The URL and the
   * clients keep working. Existing followers are kept, and receive every commit made after the
   * reset.
   */
  public synchronized void reset() {
    checkOpen();
    MockBackend old = backend;
    backend = new MockBackend(followers);
    old.close();
  }

  /** Stops the server without waiting for running calls. {@link #batches()} still works. */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      sharedClient.close();
      // Close the backend before the server, which would wait for the requests in progress.
      backend.close();
      server.close();
    }
  }

  @Override
  public String toString() {
    return "MockStore[" + url + "]";
  }

  /** Removes one request from MockWebServer's record, and returns whether there was one. */
  boolean dropRecordedRequest() throws InterruptedException {
    return server.takeRequest(0, TimeUnit.SECONDS) != null;
  }

  private void checkOpen() {
    if (closed) {
      throw new IllegalStateException("The mock store is closed. Start another one.");
    }
  }

  private final class BackendDispatcher extends Dispatcher {
    @Override
    public MockResponse dispatch(RecordedRequest request) throws InterruptedException {
      while (dropRecordedRequest()) {
        // Otherwise MockWebServer keeps every request and its body in memory forever.
      }
      return closed ? MockWebServerAdapter.HANG_UP : backend.handle(request);
    }
  }
}
