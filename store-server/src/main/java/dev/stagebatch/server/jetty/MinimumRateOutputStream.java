package dev.stagebatch.server.jetty;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * Writes a body of unknown length in slices, and holds its reader to the {@link MinimumDataRate}.
 * Only the time in which a write waits counts, so a slow database is not blamed on the reader.
 */
final class MinimumRateOutputStream extends FilterOutputStream {
  private final Function<Duration, Scheduler.Task> cutOffAfter;
  private final LongSupplier unread;
  private final LongSupplier nanoTime;
  private long written;
  private long waitedNanos;

  /** {@code unread} tells how many of the written bytes the reader lacks while a write waits. */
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
          cutOffAfter.apply(MinimumDataRate.allowance(read).minusNanos(waitedNanos));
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
