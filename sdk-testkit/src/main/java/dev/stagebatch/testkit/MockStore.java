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
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import mockwebserver3.Dispatcher;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;

/**
 * A store server for tests: the real rules and the real HTTP client, in memory, on a free loopback
 * port. It needs no file and no native library, and ignores tokens. It is thread-safe.
 */
public final class MockStore implements AutoCloseable {
  private final MockWebServer server = new MockWebServer();
  private final String url;
  private final StoreClient connections;
  private final Set<StoreScopedName> followers = ConcurrentHashMap.newKeySet();
  private volatile MockBackend backend;
  private volatile boolean closed;

  private MockStore() throws IOException {
    server.setServerSocketFactory(new NoDelayServerSocketFactory());
    server.setBodyLimit(Limits.REQUEST_BYTES + 1L);
    server.setDispatcher(new ToBackend());
    server.start(InetAddress.getLoopbackAddress(), 0);
    String host = server.getSocketAddress().getAddress().getHostAddress();
    url = "http://" + (host.contains(":") ? "[" + host + "]" : host) + ":" + server.getPort();
    connections = (StoreClient) MyClientProvider.at(url).createClient();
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

  /** Returns the base URL, for code that makes its own client. Any store name works there. */
  public String url() {
    return url;
  }

  /**
   * Returns a client of the store named {@code default}, with default settings. It works until this
   * mock is closed; closing the client itself does nothing.
   */
  public MyClient client() {
    checkOpen();
    return new StoreClient(
        connections.store(),
        RequestSizeLimit.DEFAULT,
        StoreClient.DEFAULT_CONFLICT_TIMEOUT,
        () -> {});
  }

  /**
   * Makes the next commit request fail: a batch, a single write, the end of a block or the submit
   * of a staged batch. Faults queue up, and each request takes one, the client's retries too. Reads
   * and dry runs take none.
   */
  public void failNext(Fault fault) {
    checkOpen();
    backend.failNext(requireNonNull(fault, "fault"));
  }

  /**
   * Returns the batches applied so far, in all stores, in order and each once. Each has the id that
   * it was applied under. A staged batch appears whole, when it completes.
   */
  public List<BatchRequest> batches() {
    return backend.batches();
  }

  /**
   * Returns the queries so far, in all stores, that had a condition or an order and no index. Each
   * is named without its constants, and with the index that would serve it. Assert that this is
   * empty to find what would be slow on a large store.
   */
  public List<String> scans() {
    return backend.scans();
  }

  /**
   * Forgets all resources, indexes, batches, scans and pending faults. The URL and clients stay
   * valid. Followers stay too, and are given every commit that is made from now on.
   */
  public synchronized void reset() {
    checkOpen();
    MockBackend old = backend;
    backend = new MockBackend(followers);
    old.close();
  }

  /** Stops the server at once, also while calls are waiting. {@link #batches()} still works. */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      connections.close();
      // First, because MockWebServer waits for the requests in progress.
      backend.close();
      server.close();
    }
  }

  @Override
  public String toString() {
    return "MockStore[" + url + "]";
  }

  /** Returns whether MockWebServer still holds a request, and takes it out if so. */
  boolean forgetRequest() throws InterruptedException {
    return server.takeRequest(0, TimeUnit.SECONDS) != null;
  }

  private void checkOpen() {
    if (closed) {
      throw new IllegalStateException("The mock store is closed. Start another one.");
    }
  }

  private final class ToBackend extends Dispatcher {
    @Override
    public MockResponse dispatch(RecordedRequest request) throws InterruptedException {
      while (forgetRequest()) {
        // MockWebServer would keep every request, body included, for ever.
      }
      return closed ? MockWebServerAdapter.HANG_UP : backend.answer(request);
    }
  }
}
