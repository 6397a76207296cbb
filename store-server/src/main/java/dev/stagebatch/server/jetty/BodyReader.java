package dev.stagebatch.server.jetty;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.store.routes.RequestBodyDecoder;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.function.Consumer;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/** Reads a request's body as it arrives, and holds no thread in between. */
final class BodyReader implements Runnable {
  /** For how long a refused body is still read once it is past the limit on requests. */
  private static final Duration LINGER = Duration.ofSeconds(5);

  private final Request request;
  private final Consumer<ByteBuffer> sink;
  private final Consumer<@Nullable Throwable> done;
  private final long began = System.nanoTime();
  private long size;
  private boolean hurried;

  private BodyReader(
      Request request, Consumer<ByteBuffer> sink, Consumer<@Nullable Throwable> done) {
    this.request = request;
    this.sink = sink;
    this.done = done;
  }

  /** Gives the body to the sink, which may throw, and then reports null or the failure. */
  static void read(Request request, Consumer<ByteBuffer> sink, Consumer<@Nullable Throwable> done) {
    new BodyReader(request, sink, done).run();
  }

  /**
   * Drops the rest of a refused body. Closing on unread bytes would reset the connection, and the
   * sender would never see the reply.
   */
  static void discard(Request request, Runnable done) {
    BodyReader intake = new BodyReader(request, new Drain(), failure -> done.run());
    intake.hurry();
    intake.run();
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
    if (hurried) {
      endPoint().setIdleTimeout(request.getConnectionMetaData().getConnector().getIdleTimeout());
    }
    done.accept(failure);
  }

  private boolean readAvailable() {
    for (Content.Chunk chunk = request.read(); chunk != null; chunk = request.read()) {
      if (Content.Chunk.isFailure(chunk)) {
        throw RequestBodyDecoder.cutShort(chunk.getFailure());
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
    if (System.nanoTime() - began > MinimumDataRate.allowance(size).toNanos()) {
      throw tooSlow();
    }
    // Moving the timer costs too much to do for every small request.
    if (size > AdmissionController.FREE_BYTES && !hurried) {
      hurry();
    }
    return false;
  }

  private void hurry() {
    hurried = true;
    endPoint().setIdleTimeout(MinimumDataRate.SILENCE.toMillis());
  }

  private EndPoint endPoint() {
    return request.getConnectionMetaData().getConnection().getEndPoint();
  }

  private static ProblemException tooSlow() {
    return new ProblemException(
        ProblemCode.UNAVAILABLE,
        "A request's body must arrive at 64 KiB a second or more. Send it again, or in parts.");
  }

  /** Takes a body of allowed size to its end, and gives up on a longer one after a while. */
  private static final class Drain implements Consumer<ByteBuffer> {
    private long dropped;
    private Deadline deadline = Deadline.after(LINGER);

    @Override
    public void accept(ByteBuffer bytes) {
      dropped += bytes.remaining();
      if (dropped <= Limits.REQUEST_BYTES) {
        deadline = Deadline.after(LINGER);
      } else if (deadline.hasPassed()) {
        RequestBodyDecoder.checkSize(dropped);
      }
    }
  }
}
