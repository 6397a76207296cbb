package dev.stagebatch.simulation.model;

import java.util.List;
import java.util.Set;

/** How a batch has ended. */
public sealed interface Verdict {
  /** Each result reads like {@code user/a UPDATED 7}. */
  record Applied(long version, List<String> results) implements Verdict {}

  /** Each clash is the sorted paths of a unique key that the batch has broken. */
  record Rejected(Set<Breach> breaches, Set<List<String>> clashes) implements Verdict {}

  record ConditionFailed(long index) implements Verdict {}

  record Conflicted() implements Verdict {}

  record Discarded() implements Verdict {}

  /** A rule that one operation has broken. The related key may be null. */
  record Breach(long index, String rule, String key, String related) {}
}
