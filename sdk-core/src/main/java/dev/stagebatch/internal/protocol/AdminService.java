package dev.stagebatch.internal.protocol;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.feed.FollowerStatus;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.resource.ExportSelection;
import dev.stagebatch.internal.resource.ResourceWithReferences;
import dev.stagebatch.internal.resource.TypeCounts;
import java.io.OutputStream;
import java.util.List;
import java.util.function.LongFunction;

/**
 * The calls of a {@link Store} that an operator makes from the command line. A call that takes
 * {@code after} returns the page that follows that name. An empty name selects the first page.
 */
public interface AdminService {
  /** Lists the indexes and unique keys, by type. */
  List<IndexStatus> indexes();

  /** Removes the indexes and unique keys of that name, and returns them. */
  List<IndexStatus> dropIndexes(String name);

  /** Lists the non-empty stores on the same server that the caller may read. */
  List<String> stores(String after);

  /** Counts the resources of each type. */
  TypeCounts types(String after);

  /** Returns a resource, its references, and the first few resources that refer to it. */
  ResourceWithReferences describe(ResourceKey key);

  /** Lists the batches that are being staged, or that wait to be applied. */
  List<Status> unfinished(String after);

  /** Starts erasing the store, once per id. Poll {@link BatchService#status} for the outcome. */
  Status drop(String dropId);

  /** Lists the followers by name. */
  List<FollowerStatus> followers(String after);

  /** Forgets a follower's position, and returns whether it had one. */
  boolean dropFollower(String name);

  /**
   * Writes the selected resources of one snapshot as JSON Lines, sorted by type and id, and then
   * every sequence as it is now.
   *
   * @param target is called once with the number of lines, and returns the stream to write to. The
   *     export does not close that stream
   */
  void export(ExportSelection selection, LongFunction<OutputStream> target);

  default void export(LongFunction<OutputStream> target) {
    export(ExportSelection.EVERYTHING, target);
  }
}
