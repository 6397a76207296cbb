package dev.stagebatch.values;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import java.util.List;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

final class Warnings {
  private Warnings() {}

  /** Runs the work in strict mode, where a warning comes whether or not it has been logged. */
  static <T> T strictly(Supplier<T> work) {
    System.setProperty("stagebatch.strict", "true");
    try {
      return work.get();
    } finally {
      System.clearProperty("stagebatch.strict");
    }
  }

  /** Returns the warnings that the SDK logs while the work runs. */
  static List<String> during(Runnable work) {
    Logger logger = (Logger) LoggerFactory.getLogger("dev.stagebatch");
    ListAppender<ILoggingEvent> events = new ListAppender<>();
    events.start();
    logger.addAppender(events);
    try {
      work.run();
    } finally {
      logger.detachAppender(events);
    }
    return events.list.stream().map(ILoggingEvent::getFormattedMessage).toList();
  }
}
