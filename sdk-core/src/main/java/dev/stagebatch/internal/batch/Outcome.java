package dev.stagebatch.internal.batch;

import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Violation;
import dev.stagebatch.internal.query.ConflictKey;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How a batch ended. */
public sealed interface Outcome {
  /**
   * The batch was applied.
   *
   * @param counts the number of operations for each effect that occurred
   * @param results one result per operation, or null if the results must be fetched in pages
   */
  record Applied(long version, Map<Effect, Long> counts, @Nullable List<OperationResult> results)
      implements Outcome {
    /** Returns whether a batch with these counts raises the store's version. */
    public static boolean changesAnything(Map<Effect, Long> counts) {
      return counts.size() > (counts.containsKey(Effect.UNCHANGED) ? 1 : 0);
    }
  }

  /**
   * The batch was rejected with {@code count} violations, of which only the first few are listed.
   *
   * @param isCondition whether the only violation represents a failed {@code require} or {@code
   *     increment}. Such a failure is sent as a violation so that clients which lack those
   *     operations can still read it.
   * @param uniqueKeys for each listed violation of a unique key, the paths of that key's fields
   */
  record Violated(
      List<Violation> violations,
      long count,
      boolean isCondition,
      Map<Violation, List<String>> uniqueKeys)
      implements Outcome {
    public Violated(List<Violation> violations, long count) {
      this(violations, count, false, Map.of());
    }
  }

  /** The batch was rejected because guards failed. Only the first few conflicts are listed. */
  record Conflicted(List<ConflictKey> conflictKeys) implements Outcome {}

  /** The batch was discarded, and will never be applied. */
  record Discarded(String reason) implements Outcome {
    public static final Discarded BY_CLIENT = new Discarded("A client discarded it.");
  }
}
