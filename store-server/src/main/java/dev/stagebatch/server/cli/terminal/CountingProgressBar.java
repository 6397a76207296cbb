package dev.stagebatch.server.cli.terminal;

import java.util.function.LongSupplier;
import me.tongfei.progressbar.ProgressBar;
import org.jspecify.annotations.Nullable;

/** A progress bar that counts steps, and is drawn only on a terminal. */
public final class CountingProgressBar implements AutoCloseable {
  private final ProcessContext process;
  private final @Nullable ProgressBar bar;

  /**
   * Starts the bar.
   *
   * @param total called only if the bar is drawn; may return {@link ProgressBarFactory#UNKNOWN}
   */
  public CountingProgressBar(ProcessContext process, String task, LongSupplier total) {
    this.process = process;
    this.bar =
        process.terminal()
            ? ProgressBarFactory.bar(task, total.getAsLong(), process.err()).build()
            : null;
  }

  public void step() {
    if (bar != null) {
      bar.step();
    }
  }

  /** Erases the bar, and runs code that prints. The bar is redrawn below that output. */
  public void printAbove(Runnable output) {
    synchronized (process.err()) {
      if (bar != null) {
        process.err().print("\r" + " ".repeat(ProgressBarFactory.COLUMNS) + "\r");
      }
      output.run();
    }
  }

  @Override
  public void close() {
    if (bar != null) {
      bar.close();
      process.err().println();
    }
  }
}
