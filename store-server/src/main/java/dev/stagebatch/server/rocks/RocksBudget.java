package dev.stagebatch.server.rocks;

import static dev.stagebatch.internal.limits.Limits.MIB;

import java.io.File;
import java.util.function.ToLongFunction;

/**
 * The sizes that a test cannot afford to reach.
 *
 * @param heldBytes the heap that a transaction keeps before it spills, besides its latest edits.
 *     All transactions together keep twice that
 * @param tableBytes what goes into one table of a spilled transaction. All its tables may land on
 *     level 0, where twenty files slow every store down, so they are large.
 */
record RocksBudget(long heldBytes, long tableBytes, ToLongFunction<File> usableSpace) {
  static final RocksBudget DEFAULT = new RocksBudget(16L * MIB, 512L * MIB, File::getUsableSpace);
}
