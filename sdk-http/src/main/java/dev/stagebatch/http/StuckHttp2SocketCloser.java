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
 * Closes a shared HTTP/2 socket when a request is stuck writing to it. OkHttp's timeouts and {@code
 * cancel()} end only one stream. If the peer stops reading, the writing thread and all threads
 * queued behind it stay blocked until the socket is closed.
 */
final class StuckHttp2SocketCloser {
  private static final Logger LOG = LoggerFactory.getLogger(StuckHttp2SocketCloser.class);

  /** How long a thread that is not stuck may take to notice that its stream has ended. */
  private static final Duration GRACE = Duration.ofSeconds(1);

  /** The size of an HTTP/2 frame. OkHttp's own write timeout also applies to each frame. */
  private static final int FRAME_BYTES = 16 * 1024;

  private final Socket socket;
  private final Duration timeout;
  private volatile @Nullable Deadline nextFrameDeadline;
  private @Nullable Deadline cancelDeadline;

  StuckHttp2SocketCloser(Socket socket, Duration idleTimeout) {
    this.socket = socket;
    this.timeout = idleTimeout.plus(GRACE);
  }

  static boolean isHttp2(Connection connection) {
    return connection.protocol() == Protocol.HTTP_2
        || connection.protocol() == Protocol.H2_PRIOR_KNOWLEDGE;
  }

  /** Returns the request with a body that restarts the write deadline after each frame. */
  Request watch(Request request) {
    RequestBody body = request.body();
    if (body == null) {
      return request;
    }
    nextFrameDeadline = Deadline.after(timeout);
    return request.newBuilder().method(request.method(), new WatchedBody(body)).build();
  }

  /** Closes the socket if a write or a cancel is overdue. Only the watchdog thread calls this. */
  void closeIfStuck(boolean cancelled) {
    if (cancelled && cancelDeadline == null) {
      cancelDeadline = Deadline.after(GRACE);
    }
    if (hasPassed(nextFrameDeadline) || hasPassed(cancelDeadline)) {
      close();
    }
  }

  void close() {
    try (socket) {
      // Without this, closing a TLS socket would wait behind the stuck write to send close_notify.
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
      BufferedSink frames =
          Okio.buffer(
              new ForwardingSink(stream) {
                @Override
                public void write(Buffer source, long byteCount) throws IOException {
                  for (long left = byteCount; left > 0; left -= FRAME_BYTES) {
                    super.write(source, Math.min(left, FRAME_BYTES));
                    nextFrameDeadline = Deadline.after(timeout);
                  }
                }
              });
      body.writeTo(frames);
      // Closing writes the last frame. After that, OkHttp's read timeout limits the wait.
      frames.close();
      nextFrameDeadline = null;
    }
  }
}
