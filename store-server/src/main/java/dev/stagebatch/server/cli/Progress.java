package dev.stagebatch.server.cli;

import dev.stagebatch.internal.limits.Limits;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import me.tongfei.progressbar.wrapped.ProgressBarWrappedInputStream;

/** Draws how much of an import's input has been read. */
final class Progress {
  private static final int COLUMNS = 79;
  private static final long UNKNOWN = -1;

  private Progress() {}

  /**
   * Returns a stream that shows a bar until it is closed.
   *
   * @param bytes the size of the input, or 0 if it has none
   */
  static InputStream of(InputStream input, long bytes, PrintStream terminal) {
    ProgressBar bar =
        new ProgressBarBuilder()
            .setTaskName("Uploading")
            .setInitialMax(bytes > 0 ? bytes : UNKNOWN)
            .setUnit(" MiB", Limits.MIB)
            .setStyle(ProgressBarStyle.ASCII)
            .setUpdateIntervalMillis(200)
            .setConsumer(
                new DelegatingProgressBarConsumer(text -> terminal.print("\r" + text), COLUMNS))
            .build();
    // ProgressBar.wrap would take what a pipe has available for its size.
    return new ProgressBarWrappedInputStream(input, bar) {
      @Override
      public void close() throws IOException {
        super.close();
        terminal.println();
      }
    };
  }
}
