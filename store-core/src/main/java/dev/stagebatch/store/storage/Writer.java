package dev.stagebatch.store.storage;

import dev.stagebatch.internal.bytes.Digest;

/** A store's current state, with the right to change it. Reads see earlier writes. */
public interface Writer extends Snapshot {
  /** Writes the rows, in a number of round trips that does not depend on how many they are. */
  void save(Edits edits);

  void addPart(String batchId, String partId, int position, Digest digest, byte[] content);

  void addResultPage(String batchId, ResultPage page);

  /** Clears the content of some of a batch's parts, and returns of how many. Their ids stay. */
  int clearParts(String batchId, int limit);

  /** Deletes some of a batch's parts and result pages, and returns how many. */
  int deletePartsAndResults(String batchId, int limit);

  /** Forgets some removals from before that time, and returns their highest version, or 0. */
  long forgetRemovals(long before, int limit);
}
