package dev.stagebatch;

import dev.stagebatch.internal.common.SafeText;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The batch broke a rule, and nothing was changed. */
public final class BatchRejectedException extends StoreException {
  private static final long serialVersionUID = 1;
  private static final int SHOWN = 20;

  /** The id of the batch. */
  private final String batchId;

  /** How many violations there were in all. */
  private final long violationCount;

  private final transient @Nullable List<Violation> violations;

  /** Creates an exception that lists the first violations out of {@code violationCount}. */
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

  /** Returns the first 1,000 violations by index. Java serialisation keeps only the message. */
  public List<Violation> violations() {
    return violations == null ? List.of() : violations;
  }

  /** Returns how many violations there were in all. */
  public long violationCount() {
    return violationCount;
  }

  private static String describe(String batchId, List<Violation> violations, long count) {
    StringBuilder text =
        new StringBuilder("Batch " + batchId + " was rejected and nothing was changed. ");
    text.append(SafeText.count(count, "violation")).append(':');
    List<Violation> shown = violations.subList(0, Math.min(SHOWN, violations.size()));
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
