package dev.stagebatch.database.rocks;

import dev.stagebatch.internal.common.Thresholds;
import java.io.File;
import java.util.function.ToLongFunction;

/** The size thresholds and the source of free disk space, which tests replace with small values. */
record RocksTunables(Thresholds thresholds, ToLongFunction<File> usableSpace) {
  static RocksTunables of(Thresholds thresholds) {
    return new RocksTunables(thresholds, File::getUsableSpace);
  }
}
