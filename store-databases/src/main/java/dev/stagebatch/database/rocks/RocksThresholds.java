package dev.stagebatch.database.rocks;

import dev.stagebatch.internal.common.Thresholds;
import java.io.File;
import java.util.function.ToLongFunction;

/** The size thresholds and the source of free disk space, which tests replace with small values. */
record RocksThresholds(Thresholds thresholds, ToLongFunction<File> usableSpace) {
  static RocksThresholds of(Thresholds thresholds) {
    return new RocksThresholds(thresholds, File::getUsableSpace);
  }
}
