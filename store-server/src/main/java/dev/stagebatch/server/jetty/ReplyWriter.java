package dev.stagebatch.server.jetty;

import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.store.routes.Reply;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.NetworkChannel;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.thread.Scheduler;

/** Writes a {@link Reply} to Jetty. */
final class ReplyWriter {
  /**
   * The maximum size of one write. The JDK copies each write to a direct buffer of the same size,
   * and the writing thread then keeps that buffer.
   */
  static final int SLICE_BYTES = 64 * 1024;

  private ReplyWriter() {}

  /** Sends an in-memory reply asynchronously, so that a slow client blocks no thread. */
  static void send(Reply reply, Response response, Callback callback) {
    byte[] bytes = reply.bytes();
    head(response, reply.status(), reply.headers());
    if (bytes.length <= AdmissionController.FREE_BYTES) {
      response.write(true, ByteBuffer.wrap(bytes), callback);
      return;
    }
    response.getHeaders().put(HttpHeader.CONTENT_LENGTH, bytes.length);
    ByteBuffer[] slices = new ByteBuffer[(bytes.length - 1) / SLICE_BYTES + 1];
    for (int i = 0; i < slices.length; i++) {
      int from = i * SLICE_BYTES;
      slices[i] = ByteBuffer.wrap(bytes, from, Math.min(SLICE_BYTES, bytes.length - from));
    }
    Scheduler.Task cutOff =
        cutOffAfter(MinimumDataRate.timeLimit(bytes.length), response.getRequest());
    Content.copy(Content.Source.from(slices), response, Callback.from(cutOff::cancel, callback));
  }

  /** Writes a streamed reply on this thread. An exception leaves the reply unfinished. */
  static void stream(Reply reply, Response response) throws IOException {
    OutputStream rateChecked =
        new MinimumRateOutputStream(
            Content.Sink.asOutputStream(response),
            timeLimit -> cutOffAfter(timeLimit, response.getRequest()),
            () -> sendBufferBytes(response.getRequest()),
            System::nanoTime);
    OutputStream body = new BufferedOutputStream(rateChecked, SLICE_BYTES);
    reply.writeTo(
        (status, headers) -> {
          head(response, status, headers);
          return body;
        });
    body.close();
  }

  private static void head(Response response, int status, Map<String, String> headers) {
    response.setStatus(status);
    headers.forEach(response.getHeaders()::put);
    if (List.of("GET", "HEAD").contains(response.getRequest().getMethod())) {
      response.getHeaders().put(HttpHeader.CACHE_CONTROL, "no-store");
    }
  }

  private static Scheduler.Task cutOffAfter(Duration timeLimit, Request request) {
    return request.getComponents().getScheduler().schedule(endPoint(request)::close, timeLimit);
  }

  private static int sendBufferBytes(Request request) {
    // The kernel grows a socket's send buffer to megabytes. Counting those bytes as received would
    // give a slow client an extra minute before it is disconnected.
    EndPoint endPoint = endPoint(request);
    EndPoint plain = endPoint instanceof EndPoint.Wrapper tls ? tls.unwrap() : endPoint;
    try {
      return ((NetworkChannel) plain.getTransport()).getOption(StandardSocketOptions.SO_SNDBUF);
    } catch (IOException closed) {
      return 0; // the write is going to fail
    }
  }

  private static EndPoint endPoint(Request request) {
    return request.getConnectionMetaData().getConnection().getEndPoint();
  }
}
