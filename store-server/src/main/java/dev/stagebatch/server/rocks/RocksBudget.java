package dev.stagebatch.server.rocks;

import dev.stagebatch.internal.limits.Thresholds;
import java.io.File;
import java.util.function.ToLongFunction;

/** The sizes that a test cannot afford to reach: the thresholds, and the disk's free space. */
record RocksBudget(Thresholds thresholds, ToLongFunction<File> usableSpace) {
  static RocksBudget of(Thresholds thresholds) {
    return new RocksBudget(thresholds, File::getUsableSpace);
  }
}
