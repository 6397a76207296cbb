package dev.stagebatch.internal.codec;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs each warning about a user's class once, or in strict mode throws it every time. */
public final class CodecWarnings {
  /** A warning may quote names that come from stored values, or from a service's own callers. */
  public static final int MOST_FOR_A_CLASS = 1000;

  private static final Logger LOG = LoggerFactory.getLogger("dev.stagebatch.JsonCodec");
  private static final ClassValue<Set<String>> LOGGED =
      new ClassValue<>() {
        @Override
        protected Set<String> computeValue(Class<?> type) {
          return ConcurrentHashMap.newKeySet();
        }
      };

  /** A warning in strict mode. */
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

  /** Takes a text that names the class, the field and the remedy, and holds no stored value. */
  public static void warn(Class<?> about, String warning) {
    if (areStrict()) {
      throw new StrictModeException(warning);
    }
    Set<String> logged = LOGGED.get(about);
    if (!logged.contains(warning) && logged.size() < MOST_FOR_A_CLASS && logged.add(warning)) {
      LOG.warn("{}", warning);
    }
  }
}
