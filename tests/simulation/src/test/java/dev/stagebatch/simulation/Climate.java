package dev.stagebatch.simulation;

import dev.stagebatch.internal.limits.Threshold;
import dev.stagebatch.internal.limits.Thresholds;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;

/**
 * What a seed fixes for its whole run. Each chance is 0 in some seeds and high in others, since a
 * fault that needs calm is hidden by constant trouble, and the other way round.
 *
 * @param values a value for each threshold
 * @param ids how many ids each type has
 * @param interleaving the chance, in percent, that something else happens in the middle of a call
 * @param company the chance that a commit waits for others, and so may share a group
 * @param trouble the chance that a write fails
 * @param declaring the chance that a client declares an index or a key
 * @param draftsLockKeys whether a writer must wait for a draft's keys, as on PostgreSQL
 */
record Climate(
    Map<Threshold, Long> values,
    Duration history,
    int stores,
    int ids,
    int actions,
    int interleaving,
    int company,
    int trouble,
    int declaring,
    boolean draftsLockKeys) {

  static Climate draw(Dice dice) {
    int tiny = dice.among(30, 60, 90, 90);
    Map<Threshold, Long> values = new EnumMap<>(Threshold.class);
    for (Threshold threshold : Threshold.values()) {
      values.put(threshold, draw(threshold, dice.percent(tiny), dice));
    }
    return new Climate(
        values,
        Duration.ofSeconds(dice.among(2, 20, 3600, 3600)),
        dice.among(1, 1, 2, 3),
        dice.among(2, 5, 10, 10, 24),
        dice.among(30, 60, 120),
        dice.among(0, 5, 15, 30),
        dice.among(0, 40, 80),
        dice.among(0, 0, 3, 12),
        dice.among(3, 20, 60, 100),
        dice.percent(30));
  }

  /** Returns the thresholds, which count their crossings. */
  Thresholds thresholds(Coverage coverage) {
    Thresholds thresholds = Thresholds.DEFAULT.observedBy(coverage::count);
    for (Map.Entry<Threshold, Long> each : values.entrySet()) {
      thresholds = thresholds.with(each.getKey(), each.getValue());
    }
    return thresholds;
  }

  /** Real time must decide nothing, so a time has either always passed, or never. */
  private static long draw(Threshold threshold, boolean isTiny, Dice dice) {
    String name = threshold.name();
    if (name.endsWith("_MILLIS")) {
      return isTiny && dice.percent(50) ? 0 : Long.MAX_VALUE;
    } else if (threshold == Threshold.SORT_MEMORY_BYTES) {
      // Each spill takes a file and a thread, which would be most of the time of all seeds.
      return isTiny && dice.percent(25) ? 200L * dice.mostlySmall(30) : 32L << 20;
    } else if (!isTiny) {
      return threshold.defaultValue();
    }
    return name.endsWith("_BYTES") || name.endsWith("_CHARS")
        ? dice.mostlySmall(dice.among(100, 3000, 50_000))
        : dice.mostlySmall(12);
  }
}
