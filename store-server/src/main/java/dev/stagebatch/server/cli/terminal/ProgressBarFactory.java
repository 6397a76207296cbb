package dev.stagebatch.server.cli.terminal;

import dev.stagebatch.internal.common.Limits;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import me.tongfei.progressbar.wrapped.ProgressBarWrappedInputStream;

/** Creates the progress bars that commands draw on a terminal. */
public final class ProgressBarFactory {
  static final int COLUMNS = 79;

  /** The total of a task whose size is not known. */
  public static final long UNKNOWN = -1;

  private ProgressBarFactory() {}

  public static ProgressBarBuilder bar(String task, long total, PrintStream terminal) {
    return new ProgressBarBuilder()
        .setTaskName(task)
        .setInitialMax(total)
        .setStyle(ProgressBarStyle.ASCII)
        .setUpdateIntervalMillis(200)
        .setConsumer(
            new DelegatingProgressBarConsumer(text -> terminal.print("\r" + text), COLUMNS));
  }

  /**
   * Returns a stream that shows a bar until it is closed.
   *
   * @param bytes the size of the input, or 0 if unknown
   */
  public static InputStream of(InputStream input, long bytes, PrintStream terminal) {
    ProgressBarBuilder builder = bar("Uploading", bytes > 0 ? bytes : UNKNOWN, terminal);
    ProgressBar bar =
        (bytes >= 10L * Limits.MIB
                ? builder.setUnit(" MiB", Limits.MIB)
                : bytes >= 10 * 1024 ? builder.setUnit(" KiB", 1024) : builder.setUnit(" bytes", 1))
            .build();
    // ProgressBar.wrap would mistake a pipe's available() bytes for its total size.
    return new ProgressBarWrappedInputStream(input, bar) {
      @Override
      public void close() throws IOException {
        super.close();
        terminal.println();
      }
    };
  }
}
