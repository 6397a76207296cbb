package dev.stagebatch;

import dev.stagebatch.internal.common.SafeText;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Thrown when a batch violates a {@linkplain Violation.Kind rule}. Nothing was changed. */
public final class BatchRejectedException extends StoreException {
  private static final long serialVersionUID = 1;
  private static final int MAX_IN_MESSAGE = 20;

  /** The id of the batch. */
  private final String batchId;

  /** The total number of violations. */
  private final long violationCount;

  private final transient @Nullable List<Violation> violations;

  /** Creates an exception from the first violations and the total number of violations. */
  public BatchRejectedException(String batchId, List<Violation> violations, long violationCount) {
    super(describe(batchId, violations, violationCount));
    this.batchId = batchId;
    this.violations = List.copyOf(violations);
    this.violationCount = violationCount;
  }

  /** Returns the id of the rejected batch. */
  public String batchId() {
    return batchId;
  }

  /**
   * Returns the first 1,000 violations in operation order. The list is empty if this exception was
   * restored by Java deserialisation.
   */
  public List<Violation> violations() {
    return violations == null ? List.of() : violations;
  }

  /** Returns the total number of violations, which may exceed the size of {@link #violations}. */
  public long violationCount() {
    return violationCount;
  }

  private static String describe(String batchId, List<Violation> violations, long count) {
    StringBuilder text =
        new StringBuilder("Batch " + batchId + " was rejected and nothing was changed. ");
    text.append(SafeText.count(count, "violation")).append(':');
    List<Violation> shown = violations.subList(0, Math.min(MAX_IN_MESSAGE, violations.size()));
    for (Violation violation : shown) {
      text.append("\n  operation ")
          .append(violation.index())
          .append(": ")
          .append(violation.message());
    }
    if (count > shown.size()) {
      text.append("\n  and ").append(count - shown.size()).append(" more");
    }
    return text.toString();
  }
}
