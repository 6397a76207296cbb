package dev.stagebatch.server.jetty;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * Writes a streamed reply in slices, and disconnects a client that reads slower than the {@link
 * MinimumDataRate}. Only time blocked in a write counts, so a slow database is not blamed on the
 * client.
 */
final class MinimumRateOutputStream extends FilterOutputStream {
  private final Function<Duration, Scheduler.Task> cutOffAfter;
  private final LongSupplier unread;
  private final LongSupplier nanoTime;
  private long written;
  private long waitedNanos;

  /** {@code unread} estimates how many of the written bytes the client has not received yet. */
  MinimumRateOutputStream(
      OutputStream target,
      Function<Duration, Scheduler.Task> cutOffAfter,
      LongSupplier unread,
      LongSupplier nanoTime) {
    super(target);
    this.cutOffAfter = cutOffAfter;
    this.unread = unread;
    this.nanoTime = nanoTime;
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    for (int done = 0; done < length; done += ReplyWriter.SLICE_BYTES) {
      int slice = Math.min(ReplyWriter.SLICE_BYTES, length - done);
      written += slice;
      long read = Math.max(0, written - unread.getAsLong());
      Scheduler.Task cutOff =
          cutOffAfter.apply(MinimumDataRate.timeLimit(read).minusNanos(waitedNanos));
      long startNanos = nanoTime.getAsLong();
      try {
        out.write(bytes, offset + done, slice);
      } finally {
        cutOff.cancel();
      }
      waitedNanos += nanoTime.getAsLong() - startNanos;
    }
  }
}
