package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Deadline;
import java.util.List;

/**
 * A large set of edits that is written without the store's write lock, so that other writes can go
 * on, and that stays invisible until it commits. The commit overwrites the edited keys, so the
 * caller must first check that no other writer has changed them. Only one thread may use a draft at
 * a time.
 */
public interface Draft {
  /** Adds edits to the draft, under the same rules as {@link StorageWriter#write}. */
  void write(List<Edit> edits);

  /**
   * Returns whether a writer is blocked on a key that this draft has edited. Call this method
   * often, because it also keeps the draft's database session alive.
   */
  boolean isBlockingAWriter();

  /** Does slow work, such as writing files, before {@link #commit} takes the store's lock. */
  default void prepare() {}

  void clear();

  /**
   * Commits the draft and the work's edits in one {@link Storage#write}. The work sees the draft's
   * edits and can override them. After a lock timeout, the caller may simply commit again. After
   * any other failure, the caller must {@link #clear} the draft before it commits again.
   */
  <R> R commit(Deadline deadline, List<byte[]> keys, Storage.Work<R> work);
}
