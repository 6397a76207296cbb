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
   * It was applied.
   *
   * @param counts the number of operations for each effect that occurred
   * @param results one per operation, or null if they must be fetched in pages
   */
  record Applied(long version, Map<Effect, Long> counts, @Nullable List<OperationResult> results)
      implements Outcome {
    /** Tells whether a batch with these counts raises the store's version. */
    public static boolean changesAnything(Map<Effect, Long> counts) {
      return counts.size() > (counts.containsKey(Effect.UNCHANGED) ? 1 : 0);
    }
  }

  /**
   * It broke rules. These are the first violations out of {@code count}.
   *
   * @param isCondition whether the one violation stands for a failed {@code require} or {@code
   *     increment}. That is the form which clients without those can read.
   */
  record Violated(List<Violation> violations, long count, boolean isCondition) implements Outcome {
    public Violated(List<Violation> violations, long count) {
      this(violations, count, false);
    }
  }

  /** Some of its guards failed. These are the first few. */
  record Conflicted(List<ConflictKey> contended) implements Outcome {}

  /** It was given up. */
  record Discarded(String reason) implements Outcome {
    public static final Discarded BY_CLIENT = new Discarded("A client discarded it.");
  }
}
