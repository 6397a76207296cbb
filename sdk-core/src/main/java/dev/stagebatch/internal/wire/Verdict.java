package dev.stagebatch.internal.wire;

import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Violation;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How a batch ended. */
public sealed interface Verdict {
  /**
   * It was applied.
   *
   * @param counts the number of operations for each effect that occurred
   * @param results one per operation, or null if they must be fetched in pages
   */
  record Applied(long version, Map<Effect, Long> counts, @Nullable List<OperationResult> results)
      implements Verdict {}

  /** It broke rules. These are the first violations out of {@code count}. */
  record Violated(List<Violation> violations, long count) implements Verdict {}

  /** Some of its guards failed. These are the first few. */
  record Conflicted(List<Contended> contended) implements Verdict {}

  /** It was given up. */
  record Discarded(String reason) implements Verdict {}
}
