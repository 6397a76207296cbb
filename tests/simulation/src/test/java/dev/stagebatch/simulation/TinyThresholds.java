package dev.stagebatch.simulation;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;

/**
 * Draws a value for every threshold, mostly a tiny one. Each node and each client has its own draw,
 * since one tiny threshold can hide the path behind another.
 */
final class TinyThresholds {
  private static final long USUAL_SORT_MEMORY = 32L << 20;
  private static final long USUAL_CACHE = 1L << 20;

  private TinyThresholds() {}

  static Thresholds draw(Dice dice) {
    int share = dice.among(40, 70, 90);
    Thresholds thresholds = Thresholds.DEFAULT;
    for (Threshold each : Threshold.values()) {
      thresholds = thresholds.with(each, dice.percent(share) ? tiny(each, dice) : usual(each));
    }
    return thresholds;
  }

  private static long tiny(Threshold threshold, Dice dice) {
    String name = threshold.name();
    return switch (threshold) {
      // Each spill takes a file and a thread, which would be most of the time of all seeds.
      case SORT_MEMORY_BYTES -> dice.percent(25) ? 200L * dice.mostlySmall(30) : USUAL_SORT_MEMORY;
      // Mostly enough for one small batch, so that the flush comes in the middle of a group.
      case BUFFERED_EDIT_BYTES -> 1 + dice.below(dice.among(500, 6000, 12_000));
      // At 0 a draft checks ten times, and hardly one would get past what happens in between.
      case DRAFT_CHECK_MILLIS -> dice.percent(20) ? 0 : Long.MAX_VALUE;
      case GROUP_OPERATIONS -> 1 + dice.below(40);
      case LARGE_BATCH_OPERATIONS, DRAFT_VERSION_GAP, CHUNK_ROWS -> dice.mostlySmall(4);
      default ->
          name.endsWith("_MILLIS")
              ? 0
              : name.endsWith("_BYTES") || name.endsWith("_CHARS")
                  ? 1 + dice.below(dice.among(30, 300, 3000, 20_000))
                  : dice.mostlySmall(12);
    };
  }

  /** Neither real time nor the heap's size may decide anything, or a seed would not replay. */
  private static long usual(Threshold threshold) {
    if (threshold == Threshold.SORT_MEMORY_BYTES) {
      return USUAL_SORT_MEMORY;
    } else if (threshold == Threshold.ROCKSDB_CACHED_BYTES) {
      return USUAL_CACHE;
    } else if (threshold == Threshold.RESOURCE_EXPIRY_MILLIS) {
      return 0; // or the node would never look for expired resources
    }
    return threshold.name().endsWith("_MILLIS") ? Long.MAX_VALUE : threshold.defaultValue();
  }
}
