package dev.stagebatch.simulation;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.AppenderBase;
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;

/** Reports the errors that the product logs and lives with, unless the seed has injected them. */
final class ErrorLog extends AppenderBase<ILoggingEvent> implements AutoCloseable {
  private final Logger root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
  private final Consumer<AssertionError> listener;

  ErrorLog(Consumer<AssertionError> listener) {
    this.listener = listener;
    start();
    root.addAppender(this);
  }

  @Override
  protected void append(ILoggingEvent event) {
    Throwable cause =
        event.getThrowableProxy() instanceof ThrowableProxy proxy ? proxy.getThrowable() : null;
    if (!InjectedFault.hasCaused(cause)) {
      listener.accept(new AssertionError("Logged: " + event.getFormattedMessage(), cause));
    }
  }

  @Override
  public void close() {
    root.detachAppender(this);
  }
}
