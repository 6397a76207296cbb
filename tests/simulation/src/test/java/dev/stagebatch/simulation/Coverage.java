package dev.stagebatch.simulation;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.simulation.model.FallbackUse;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Counts, over many seeds, the thresholds that were crossed and the events that came about. */
final class Coverage {
  /** What a run must have met for its success to mean anything. */
  enum Case {
    APPLIED,
    REJECTED,
    CONDITION_FAILED,
    CONFLICTED,
    FLUSH_REJECTED,
    DISCARDED,
    SHARED_GROUP,
    DRAFT_COMMITTED,
    DRAFT_COMMITTED_PAST_OTHERS,
    DRAFT_CLEARED,
    FAILED_COMMIT,
    LOST_COMMIT,
    RESTART,
    CLIENT_GAVE_UP,
    KEY_NOT_READY,
    FOLLOWED,
    UNDONE,
    REVERTED,
    EXPIRED,
    SECOND_EXPIRY,
    CLASH_UNDER_A_CONDITION,
    NUMBER_DRAWN,
    HISTORY_EXPIRED,
    CLOCK_AHEAD,
    CLOCK_BEHIND,
    CURSOR_OF_ANOTHER_DECLARATION,
    INDEX_DROPPED,
    STORE_DROPPED
  }

  private final Map<Enum<?>, LongAdder> counts = new LinkedHashMap<>();

  Coverage() {
    Stream.<Enum<?>[]>of(Threshold.values(), Case.values(), FallbackUse.values())
        .flatMap(Stream::of)
        .forEach(each -> counts.put(each, new LongAdder()));
  }

  /** Counts a {@link Threshold}, a {@link Case} or a {@link FallbackUse}, on any thread. */
  void count(Enum<?> met) {
    counts.get(met).increment();
  }

  List<Enum<?>> neverMet() {
    return counts.keySet().stream().filter(each -> counts.get(each).sum() == 0).toList();
  }

  /** Returns a table of the counts whose names are wanted. */
  String report(Predicate<String> wanted) {
    return counts.entrySet().stream()
        .filter(each -> wanted.test(each.getKey().name()))
        .map(each -> String.format(Locale.ROOT, "%,14d  %s", each.getValue().sum(), each.getKey()))
        .collect(Collectors.joining("\n"));
  }
}
