package dev.stagebatch.database.rocks;

import dev.stagebatch.internal.common.Thresholds;
import java.io.File;
import java.util.function.ToLongFunction;

/** The sizes that a test cannot afford to reach: the thresholds, and the disk's free space. */
record RocksSizeLimits(Thresholds thresholds, ToLongFunction<File> usableSpace) {
  static RocksSizeLimits of(Thresholds thresholds) {
    return new RocksSizeLimits(thresholds, File::getUsableSpace);
  }
}
