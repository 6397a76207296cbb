package dev.stagebatch.server.jetty;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.server.DetectorConnectionFactory;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.server.handler.GracefulHandler;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Configures, starts and stops the embedded Jetty server. */
public final class JettyServer {
  private static final Logger LOG = LoggerFactory.getLogger(JettyServer.class);

  /** Longer than the 60 seconds of common load balancers, so that they close connections first. */
  private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(75);

  private static final Duration IDLE_WHEN_CROWDED = Duration.ofSeconds(5);

  /** Shorter than the 30 seconds after which process supervisors commonly kill a server. */
  private static final Duration SHUTDOWN_TIMEOUT = Duration.ofSeconds(25);

  /** Threads left for Jetty, health checks and refusals when admitted requests use all others. */
  private static final int SPARE_THREADS = 64;

  private final Server server;
  private final ServerConnector connector;
  private final GracefulHandler gate;

  private JettyServer(
      ServerComponents components, InetSocketAddress address, @Nullable SSLContext tls) {
    QueuedThreadPool threads =
        new QueuedThreadPool(components.admission().maxThreads() + SPARE_THREADS, 4);
    threads.setName("stagebatch-http");
    server = new Server(threads);
    connector = connector(server, tls);
    connector.setHost(address.getAddress().getHostAddress());
    connector.setPort(address.getPort());
    connector.setIdleTimeout(IDLE_TIMEOUT.toMillis());
    connector.setAcceptQueueSize(1024);
    server.addConnector(connector);
    NetworkConnectionLimit limit =
        new NetworkConnectionLimit(components.admission().maxConnections(), server);
    limit.setEndPointIdleTimeout(IDLE_WHEN_CROWDED.toMillis());
    server.addBean(limit);
    gate = new ShutdownGate(components);
    server.setHandler(gate);
    server.setErrorHandler(new JettyErrorHandler());
  }

  /** Starts listening. If this method throws, nothing is left running. */
  public static JettyServer start(
      ServerComponents components, InetSocketAddress address, @Nullable SSLContext tls) {
    JettyServer jetty = new JettyServer(components, address, tls);
    try {
      jetty.connector.open();
      jetty.server.start();
      return jetty;
    } catch (IOException e) {
      jetty.halt();
      throw new UncheckedIOException(
          "Cannot listen on %s port %s: %s. Choose another host or port."
              .formatted(
                  address.getHostString(),
                  address.getPort(),
                  (e.getCause() == null ? e : e.getCause()).getMessage()),
          e);
    } catch (Exception e) {
      jetty.halt();
      throw new IllegalStateException("The HTTP server did not start: " + e.getMessage(), e);
    }
  }

  public int port() {
    return connector.getLocalPort();
  }

  /** Refuses new requests, runs the action, lets accepted requests finish, and stops. */
  public void stop(Runnable afterRefusalStarts) {
    CompletableFuture<Void> idle = gate.shutdown();
    try {
      afterRefusalStarts.run();
      idle.get(SHUTDOWN_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException e) {
      LOG.warn(
          "Stopping with {} unanswered.", SafeText.count(gate.getCurrentRequestCount(), "request"));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      halt();
    }
  }

  private void halt() {
    boolean interrupted = Thread.interrupted(); // Jetty leaks threads if stopped while interrupted
    try {
      server.stop();
    } catch (Exception e) {
      LOG.warn("The HTTP server did not stop cleanly.", e);
    } finally {
      connector.close();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private static ServerConnector connector(Server server, @Nullable SSLContext tls) {
    HttpConfiguration http = new HttpConfiguration();
    http.setSendServerVersion(false);
    http.setRequestHeaderSize(JettyErrorHandler.HEAD_BYTES);
    // Otherwise Jetty would replace a token with a cached one that differs only in letter case.
    http.setHeaderCacheCaseSensitive(true);
    if (tls == null) {
      return new ServerConnector(server, new HttpConnectionFactory(http));
    }
    // Skip the SNI host check: health checks and proxies use IP addresses that no certificate has.
    http.addCustomizer(new SecureRequestCustomizer(false));
    SslContextFactory.Server factory = new SslContextFactory.Server();
    factory.setSslContext(tls);
    // Accept plain HTTP only to reply that this port requires HTTPS.
    HttpConnectionFactory inner = new HttpConnectionFactory(http);
    SslConnectionFactory secure = new SslConnectionFactory(factory, inner.getProtocol());
    return new ServerConnector(server, new DetectorConnectionFactory(secure), inner);
  }

  private static final class ShutdownGate extends GracefulHandler {
    private final ServerComponents components;

    ShutdownGate(ServerComponents components) {
      super(new RootHandler(components));
      this.components = components;
    }

    @Override
    protected void handleShutdownRejection(Request request, Response response, Callback callback) {
      new RequestExchange(components, response, callback)
          .refuse(
              new ProblemException(
                  ProblemCode.UNAVAILABLE, "The server is shutting down. Send the request again."));
    }
  }

  private static final class RootHandler extends Handler.Abstract {
    private final ServerComponents components;

    RootHandler(ServerComponents components) {
      this.components = components;
    }

    @Override
    public boolean handle(Request request, Response response, Callback callback) {
      RequestExchange exchange = new RequestExchange(components, response, callback);
      ConnectionMetaData connection = request.getConnectionMetaData();
      if (connection.getConnector().getConnectionFactory(DetectorConnectionFactory.class) != null
          && !connection.getConnection().getEndPoint().isSecure()) {
        exchange.refuse(
            new ProblemException(
                ProblemCode.INVALID_REQUEST,
                "This port speaks HTTPS only. Start the URL with https://."));
      } else {
        exchange.start();
      }
      return true;
    }
  }
}
