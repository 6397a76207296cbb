package dev.stagebatch;

import dev.stagebatch.internal.common.SafeText;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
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

  /** The paths of the fields of the unique key that each violation is about, if it is about one. */
  private final transient @Nullable Map<Violation, List<String>> uniqueKeys;

  /** Creates an exception from the first violations and the total number of violations. */
  public BatchRejectedException(String batchId, List<Violation> violations, long violationCount) {
    this(batchId, violations, violationCount, Map.of());
  }

  BatchRejectedException(
      String batchId,
      List<Violation> violations,
      long violationCount,
      Map<Violation, List<String>> uniqueKeys) {
    super(describe(batchId, violations, violationCount));
    this.batchId = batchId;
    this.violations = List.copyOf(violations);
    this.violationCount = violationCount;
    this.uniqueKeys = uniqueKeys;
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

  /**
   * Returns whether one of the {@link #violations} is of the unique key on exactly these fields.
   * The fields are compared by their paths, in any order.
   *
   * @throws StoreException if the server that rejected the batch is too old to name the key
   */
  public boolean clashesOn(Field<?>... fields) {
    Set<String> paths =
        Stream.of(fields).map(field -> field.definition().path()).collect(Collectors.toSet());
    for (Violation violation : violations()) {
      if (violation.kind() == Violation.Kind.ALREADY_EXISTS && violation.related().isPresent()) {
        List<String> key = uniqueKeys == null ? null : uniqueKeys.get(violation);
        if (key == null) {
          throw new StoreException(
              "The rejection of batch "
                  + batchId
                  + " does not name its unique key. If an older server rejected it, upgrade the server first.",
              this);
        } else if (paths.equals(Set.copyOf(key))) {
          return true;
        }
      }
    }
    return false;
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
