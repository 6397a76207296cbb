package dev.stagebatch.internal.codec;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs each warning about a user's class once, or throws it if the system property {@code
 * stagebatch.strict} is true (strict mode).
 */
public final class CodecWarnings {
  /** Bounds the memory used, since warnings may quote any name from stored data or from callers. */
  public static final int MAX_PER_CLASS = 1000;

  private static final Logger LOG = LoggerFactory.getLogger("dev.stagebatch.JsonCodec");
  private static final ClassValue<Set<String>> LOGGED =
      new ClassValue<>() {
        @Override
        protected Set<String> computeValue(Class<?> type) {
          return ConcurrentHashMap.newKeySet();
        }
      };

  /** Thrown in strict mode in place of a logged warning. */
  public static final class StrictModeException extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    StrictModeException(String warning) {
      super(warning);
    }
  }

  private CodecWarnings() {}

  static boolean areStrict() {
    return Boolean.getBoolean("stagebatch.strict");
  }

  /** Reports a warning. The text must name the class, field and remedy, but no stored value. */
  public static void warn(Class<?> about, String warning) {
    if (areStrict()) {
      throw new StrictModeException(warning);
    }
    Set<String> logged = LOGGED.get(about);
    if (!logged.contains(warning) && logged.size() < MAX_PER_CLASS && logged.add(warning)) {
      LOG.warn("{}", warning);
    }
  }
}
