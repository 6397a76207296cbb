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

/** A running Jetty. */
public final class JettyServer {
  private static final Logger LOG = LoggerFactory.getLogger(JettyServer.class);

  /** Above the 60 seconds of common load balancers, so that they close first. */
  private static final Duration IDLE = Duration.ofSeconds(75);

  private static final Duration IDLE_WHEN_CROWDED = Duration.ofSeconds(5);

  /** Below the 30 seconds after which supervisors commonly kill. */
  private static final Duration GRACE = Duration.ofSeconds(25);

  /** For Jetty itself, the probes and refusals, when every admitted request blocks a thread. */
  private static final int SPARE_THREADS = 64;

  private final Server server;
  private final ServerConnector connector;
  private final GracefulHandler gate;

  private JettyServer(
      ServerComponents services, InetSocketAddress address, @Nullable SSLContext tls) {
    QueuedThreadPool threads =
        new QueuedThreadPool(services.admission().maxThreads() + SPARE_THREADS, 4);
    threads.setName("stagebatch-http");
    server = new Server(threads);
    connector = connector(server, tls);
    connector.setHost(address.getAddress().getHostAddress());
    connector.setPort(address.getPort());
    connector.setIdleTimeout(IDLE.toMillis());
    connector.setAcceptQueueSize(1024);
    server.addConnector(connector);
    NetworkConnectionLimit limit =
        new NetworkConnectionLimit(services.admission().maxConnections(), server);
    limit.setEndPointIdleTimeout(IDLE_WHEN_CROWDED.toMillis());
    server.addBean(limit);
    gate = new Gate(services);
    server.setHandler(gate);
    server.setErrorHandler(new JettyErrorHandler());
  }

  /** Starts to listen, or throws with nothing left running. */
  public static JettyServer start(
      ServerComponents services, InetSocketAddress address, @Nullable SSLContext tls) {
    JettyServer listener = new JettyServer(services, address, tls);
    try {
      listener.connector.open();
      listener.server.start();
      return listener;
    } catch (IOException e) {
      listener.halt();
      throw new UncheckedIOException(
          "Cannot listen on %s port %s: %s. Choose another host or port."
              .formatted(
                  address.getHostString(),
                  address.getPort(),
                  (e.getCause() == null ? e : e.getCause()).getMessage()),
          e);
    } catch (Exception e) {
      listener.halt();
      throw new IllegalStateException("The HTTP server did not start: " + e.getMessage(), e);
    }
  }

  public int port() {
    return connector.getLocalPort();
  }

  /** Refuses new requests, runs the action, lets accepted requests finish, and stops. */
  public void stop(Runnable onceRefusing) {
    CompletableFuture<Void> idle = gate.shutdown();
    try {
      onceRefusing.run();
      idle.get(GRACE.toMillis(), TimeUnit.MILLISECONDS);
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
    boolean interrupted = Thread.interrupted(); // or Jetty would leave threads behind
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
    // Otherwise a token would match the cached one of an earlier request in any case.
    http.setHeaderCacheCaseSensitive(true);
    if (tls == null) {
      return new ServerConnector(server, new HttpConnectionFactory(http));
    }
    // Probes and proxies come by address, which no certificate names.
    http.addCustomizer(new SecureRequestCustomizer(false));
    SslContextFactory.Server factory = new SslContextFactory.Server();
    factory.setSslContext(tls);
    // Plain HTTP is let in only to be told of its mistake.
    HttpConnectionFactory inner = new HttpConnectionFactory(http);
    SslConnectionFactory secure = new SslConnectionFactory(factory, inner.getProtocol());
    return new ServerConnector(server, new DetectorConnectionFactory(secure), inner);
  }

  private static final class Gate extends GracefulHandler {
    private final ServerComponents services;

    Gate(ServerComponents services) {
      super(new Front(services));
      this.services = services;
    }

    @Override
    protected void handleShutdownRejection(Request request, Response response, Callback callback) {
      new RequestExchange(services, response, callback)
          .refuse(
              new ProblemException(
                  ProblemCode.UNAVAILABLE, "The server is shutting down. Send the request again."));
    }
  }

  private static final class Front extends Handler.Abstract {
    private final ServerComponents services;

    Front(ServerComponents services) {
      this.services = services;
    }

    @Override
    public boolean handle(Request request, Response response, Callback callback) {
      RequestExchange exchange = new RequestExchange(services, response, callback);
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
