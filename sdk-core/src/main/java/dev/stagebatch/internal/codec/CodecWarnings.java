package dev.stagebatch.internal.codec;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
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

  private static final ThreadLocal<Boolean> READS_ARE_SILENT = ThreadLocal.withInitial(() -> false);

  /** Thrown in strict mode in place of a logged warning. */
  public static final class StrictModeException extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    StrictModeException(String warning) {
      super(warning);
    }
  }

  private CodecWarnings() {}

  /** Runs the work without warnings about stored values, even if a user's codec wraps ours. */
  public static <T> T withoutReadWarnings(Supplier<T> work) {
    READS_ARE_SILENT.set(true);
    try {
      return work.get();
    } finally {
      READS_ARE_SILENT.remove();
    }
  }

  static boolean areReadsSilent() {
    return READS_ARE_SILENT.get();
  }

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
