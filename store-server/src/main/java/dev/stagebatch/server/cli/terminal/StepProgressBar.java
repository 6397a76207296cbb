package dev.stagebatch.server.cli.terminal;

import java.util.function.LongSupplier;
import me.tongfei.progressbar.ProgressBar;
import org.jspecify.annotations.Nullable;

/** A progress bar that counts steps, and is drawn only on a terminal. */
public final class StepProgressBar implements AutoCloseable {
  private final ProcessContext shell;
  private final @Nullable ProgressBar bar;

  /**
   * Starts the bar.
   *
   * @param total is asked only if the bar is drawn, and may give {@link ProgressDisplay#UNKNOWN}
   */
  public StepProgressBar(ProcessContext shell, String task, LongSupplier total) {
    this.shell = shell;
    this.bar =
        shell.terminal() ? ProgressDisplay.bar(task, total.getAsLong(), shell.err()).build() : null;
  }

  public void step() {
    if (bar != null) {
      bar.step();
    }
  }

  /** Clears the bar's line for other output. The bar comes back on the next line. */
  public void makeWayFor(Runnable output) {
    synchronized (shell.err()) {
      if (bar != null) {
        shell.err().print("\r" + " ".repeat(ProgressDisplay.COLUMNS) + "\r");
      }
      output.run();
    }
  }

  @Override
  public void close() {
    if (bar != null) {
      bar.close();
      shell.err().println();
    }
  }
}
