package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.Violation;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Counts a batch's violations, and keeps the first few by operation index, with messages. */
final class ViolationCollector {
  private static final Comparator<Violation> ORDER =
      Comparator.comparingLong(Violation::index)
          .thenComparing(Violation::kind)
          .thenComparing(each -> each.related().orElse(each.key()), ResourceKeys.ORDER)
          .thenComparing(Violation::message);

  /** The first violations, each with the paths of the unique key that it violates, if any. */
  private final NavigableMap<Violation, List<String>> first = new TreeMap<>(ORDER);

  private long count;
  private @Nullable Violation firstFailedCondition;

  void alreadyExists(long index, ResourceKey key) {
    add(
        index,
        Violation.Kind.ALREADY_EXISTS,
        key,
        null,
        () ->
            "already exists, and may be someone else's. Give the new resource another id, or read the stored one before you replace it.");
  }

  /** Reports a duplicate in a unique key. The message omits the values, which may be personal. */
  void duplicateValue(long index, ResourceKey key, IndexDefinition unique, ResourceKey holder) {
    Violation listed =
        add(
            index,
            Violation.Kind.ALREADY_EXISTS,
            key,
            holder,
            () ->
                "has the same %s as %s, which the unique key %s forbids. Change one of them."
                    .formatted(SafeText.abbreviatedList(unique.fields()), holder, unique));
    if (listed != null) {
      first.replace(listed, unique.fields().stream().map(FieldDefinition::path).toList());
    }
  }

  void versionMismatch(long index, ResourceKey key, long expected, long actual) {
    add(
        index,
        Violation.Kind.VERSION_MISMATCH,
        key,
        null,
        () ->
            "was expected to be "
                + describe(expected)
                + ", but is "
                + describe(actual)
                + ". Read it again.");
  }

  void missingReference(long index, ResourceKey key, ResourceKey target) {
    add(
        index,
        Violation.Kind.MISSING_REFERENCE,
        key,
        target,
        () -> "refers to " + target + ", which does not exist. Write it in this batch or before.");
  }

  void referenceToDeleted(long index, ResourceKey key, ResourceKey target) {
    add(
        index,
        Violation.Kind.MISSING_REFERENCE,
        key,
        target,
        () ->
            "refers to " + target + ", which this batch deletes. Keep it, or drop the reference.");
  }

  void stillReferenced(long index, ResourceKey key, ResourceKey source) {
    add(
        index,
        Violation.Kind.STILL_REFERENCED,
        key,
        source,
        () -> "is still referred to by " + source + ". Delete or change that in the same batch.");
  }

  /** Counts further violations without listing them, because earlier ones already fill the list. */
  void addUnlisted(long more) {
    count += more;
  }

  /** Records a failed {@code require} or {@code increment}. Only the earliest one is kept. */
  void conditionFailed(long index, ResourceKey key, Supplier<String> message) {
    if (firstFailedCondition == null || index < firstFailedCondition.index()) {
      firstFailedCondition =
          new Violation(
              index,
              Violation.Kind.VERSION_MISMATCH,
              key,
              Optional.empty(),
              key + " " + message.get());
    }
  }

  /**
   * Returns the batch's rejection, or empty if it has no violation. A failed {@code require} or
   * {@code increment} is reported only if there is no other violation, such as a missing reference.
   */
  Optional<Outcome> outcome() {
    if (count == 0) {
      return Optional.ofNullable(firstFailedCondition)
          .map(failed -> new Outcome.Violated(List.of(failed), 1, true, Map.of()));
    }
    Map<Violation, List<String>> uniqueKeys = new HashMap<>(first);
    uniqueKeys.values().removeIf(List::isEmpty);
    return Optional.of(new Outcome.Violated(List.copyOf(first.keySet()), count, false, uniqueKeys));
  }

  /** Counts a violation. Returns null if it comes too late for the list, and so was not built. */
  private @Nullable Violation add(
      long index,
      Violation.Kind kind,
      ResourceKey key,
      @Nullable ResourceKey related,
      Supplier<String> message) {
    count++;
    if (first.size() >= Limits.VIOLATIONS && index > first.lastKey().index()) {
      return null;
    }
    Violation violation =
        new Violation(index, kind, key, Optional.ofNullable(related), key + " " + message.get());
    first.put(violation, List.of());
    if (first.size() > Limits.VIOLATIONS) {
      first.pollLastEntry();
    }
    return violation;
  }

  private static String describe(long version) {
    return version == 0 ? "absent" : "at version " + version;
  }
}
