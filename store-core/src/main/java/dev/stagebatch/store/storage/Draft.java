package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Deadline;
import java.util.List;

/**
 * Edits of one store that nobody sees until they commit. They then override whatever others have
 * written to those keys, so the caller must have made sure that nobody has. One thread at a time.
 */
public interface Draft {
  /** Takes edits as {@link StorageWriter#write} does. */
  void write(List<Edit> edits);

  /** Tells whether a writer waits for one of its keys. Ask often: it is also the sign of life. */
  boolean holdsUpAWriter();

  /** Does all of the commit that needs no lock. */
  default void prepare() {}

  /** Drops the edits so far. */
  void clear();

  /**
   * Does {@link Storage#write}, with these edits before the work's, and seen by its reads. If the
   * lock does not come it may be called again, and after any other failure once the draft is
   * cleared.
   */
  <R> R commit(Deadline deadline, List<byte[]> keys, Storage.Work<R> work);
}
