package dev.stagebatch.server.jetty;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.store.routes.DecompressingBodyStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.function.Consumer;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/** Reads a request's body as it arrives, without blocking a thread while waiting for data. */
final class BodyReader implements Runnable {
  /** How long to keep discarding a refused body after it exceeds the request size limit. */
  private static final Duration LINGER = Duration.ofSeconds(5);

  private final Request request;
  private final Consumer<ByteBuffer> sink;
  private final Consumer<@Nullable Throwable> done;
  private final long began = System.nanoTime();
  private long size;
  private boolean hasShortTimeout;

  private BodyReader(
      Request request, Consumer<ByteBuffer> sink, Consumer<@Nullable Throwable> done) {
    this.request = request;
    this.sink = sink;
    this.done = done;
  }

  /** Passes the body to the sink, which may throw. Then gives {@code done} null or the error. */
  static void read(Request request, Consumer<ByteBuffer> sink, Consumer<@Nullable Throwable> done) {
    new BodyReader(request, sink, done).run();
  }

  /**
   * Reads and discards the rest of a refused body. Closing a socket with unread bytes would reset
   * the connection, and the sender would never see the reply.
   */
  static void discard(Request request, Runnable done) {
    BodyReader reader = new BodyReader(request, new Drain(), failure -> done.run());
    reader.shortenIdleTimeout();
    reader.run();
  }

  @Override
  public void run() {
    Throwable failure = null;
    try {
      if (!readAvailable()) {
        request.demand(this);
        return;
      }
    } catch (RuntimeException | OutOfMemoryError e) {
      failure = e;
    }
    if (hasShortTimeout) {
      endPoint().setIdleTimeout(request.getConnectionMetaData().getConnector().getIdleTimeout());
    }
    done.accept(failure);
  }

  private boolean readAvailable() {
    for (Content.Chunk chunk = request.read(); chunk != null; chunk = request.read()) {
      if (Content.Chunk.isFailure(chunk)) {
        throw DecompressingBodyStream.cutShort(chunk.getFailure());
      }
      try {
        size += chunk.remaining();
        sink.accept(chunk.getByteBuffer());
      } finally {
        chunk.release();
      }
      if (chunk.isLast()) {
        return true;
      }
    }
    if (System.nanoTime() - began > MinimumDataRate.timeLimit(size).toNanos()) {
      throw tooSlow();
    }
    // Changing the idle timeout is too expensive to do for every small request.
    if (size > AdmissionController.FREE_BYTES && !hasShortTimeout) {
      shortenIdleTimeout();
    }
    return false;
  }

  private void shortenIdleTimeout() {
    hasShortTimeout = true;
    endPoint().setIdleTimeout(MinimumDataRate.IDLE_TIMEOUT.toMillis());
  }

  private EndPoint endPoint() {
    return request.getConnectionMetaData().getConnection().getEndPoint();
  }

  private static ProblemException tooSlow() {
    return new ProblemException(
        ProblemCode.UNAVAILABLE,
        "A request's body must arrive at 64 KiB a second or more. Send it again, or in parts.");
  }

  /** Discards a body. Throws if the body continues for {@link #LINGER} beyond the size limit. */
  private static final class Drain implements Consumer<ByteBuffer> {
    private long dropped;
    private Deadline deadline = Deadline.after(LINGER);

    @Override
    public void accept(ByteBuffer bytes) {
      dropped += bytes.remaining();
      if (dropped <= Limits.REQUEST_BYTES) {
        deadline = Deadline.after(LINGER);
      } else if (deadline.hasPassed()) {
        DecompressingBodyStream.checkSize(dropped);
      }
    }
  }
}
