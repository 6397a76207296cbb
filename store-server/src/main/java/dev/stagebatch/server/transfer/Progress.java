package dev.stagebatch.server.transfer;

import dev.stagebatch.internal.wire.Limits;
import java.io.InputStream;
import java.io.PrintStream;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;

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
    return ProgressBar.wrap(
        input,
        new ProgressBarBuilder()
            .setTaskName("Uploading")
            .setInitialMax(bytes > 0 ? bytes : UNKNOWN)
            .setUnit(" MiB", Limits.MIB)
            .setStyle(ProgressBarStyle.ASCII)
            .setUpdateIntervalMillis(200)
            .setConsumer(
                new DelegatingProgressBarConsumer(bar -> terminal.print("\r" + bar), COLUMNS) {
                  @Override
                  public void close() {
                    terminal.println();
                  }
                }));
  }
}
