package dev.stagebatch.http;

import dev.stagebatch.internal.common.Deadline;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import okhttp3.Connection;
import okhttp3.MediaType;
import okhttp3.Protocol;
import okhttp3.Request;
import okhttp3.RequestBody;
import okio.Buffer;
import okio.BufferedSink;
import okio.ForwardingSink;
import okio.Okio;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One attempt's watch on the socket that it shares with others over HTTP/2. OkHttp's timeouts and
 * its cancel end only a stream. A thread that writes to a socket that takes no more bytes stays
 * blocked, and all others behind it, until the socket is closed.
 */
final class Http2SocketWatch {
  private static final Logger LOG = LoggerFactory.getLogger(Http2SocketWatch.class);

  /** How long a thread that is not stuck may take to notice that its stream has ended. */
  private static final Duration GRACE = Duration.ofSeconds(1);

  /** The size of an HTTP/2 frame, which is what OkHttp's own write timeout is for. */
  private static final int STEP_BYTES = 16 * 1024;

  private final Socket socket;
  private final Duration timeout;
  private volatile @Nullable Deadline nextStep;
  private @Nullable Deadline cancelNoticed;

  Http2SocketWatch(Socket socket, Duration silence) {
    this.socket = socket;
    this.timeout = silence.plus(GRACE);
  }

  static boolean carries(Connection connection) {
    return connection.protocol() == Protocol.HTTP_2
        || connection.protocol() == Protocol.H2_PRIOR_KNOWLEDGE;
  }

  /** Returns the request with a body that reports each step of its way out. */
  Request watch(Request request) {
    RequestBody body = request.body();
    if (body == null) {
      return request;
    }
    nextStep = Deadline.after(timeout);
    return request.newBuilder().method(request.method(), new WatchedBody(body)).build();
  }

  /** Only the watchdog calls this. */
  void closeIfStuck(boolean cancelled) {
    if (cancelled && cancelNoticed == null) {
      cancelNoticed = Deadline.after(GRACE);
    }
    if (hasPassed(nextStep) || hasPassed(cancelNoticed)) {
      close();
    }
  }

  void close() {
    try (socket) {
      // Otherwise TLS would wait for its turn to write a farewell.
      socket.setSoLinger(true, 0);
    } catch (IOException e) {
      LOG.debug("A stuck connection did not close cleanly.", e);
    }
  }

  private static boolean hasPassed(@Nullable Deadline deadline) {
    return deadline != null && deadline.hasPassed();
  }

  private final class WatchedBody extends RequestBody {
    private final RequestBody body;

    WatchedBody(RequestBody body) {
      this.body = body;
    }

    @Override
    public @Nullable MediaType contentType() {
      return body.contentType();
    }

    @Override
    public long contentLength() throws IOException {
      return body.contentLength();
    }

    @Override
    public void writeTo(BufferedSink stream) throws IOException {
      BufferedSink steps =
          Okio.buffer(
              new ForwardingSink(stream) {
                @Override
                public void write(Buffer source, long byteCount) throws IOException {
                  for (long left = byteCount; left > 0; left -= STEP_BYTES) {
                    super.write(source, Math.min(left, STEP_BYTES));
                    nextStep = Deadline.after(timeout);
                  }
                }
              });
      body.writeTo(steps);
      // Closing writes the last frame. The wait for the reply is then OkHttp's to limit.
      steps.close();
      nextStep = null;
    }
  }
}
