package dev.stagebatch.internal.protocol;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.resource.ResourceDetails;
import dev.stagebatch.internal.resource.TypeCounts;
import java.io.OutputStream;
import java.util.List;
import java.util.function.LongFunction;

/**
 * The calls of a {@link Store} that an operator makes through the command. A call that takes {@code
 * after} returns one page, which starts after that name; an empty name starts at the beginning.
 */
public interface AdminService {
  /** Lists the indexes and unique keys, by type. */
  List<IndexStatus> indexes();

  /** Removes the indexes and unique keys of that name, and returns them. */
  List<IndexStatus> dropIndexes(String name);

  /** Lists the stores of the same server that are not empty and that the caller may read. */
  List<String> stores(String after);

  /** Counts the resources of each type. */
  TypeCounts types(String after);

  /** Returns a resource with its references, and the first of the resources that refer to it. */
  ResourceDetails describe(ResourceKey key);

  /** Lists the batches that are being staged, or that wait to be applied. */
  List<Status> unfinished(String after);

  /** Starts to erase the store, once per id. Follow it with {@link BatchService#status}. */
  Status drop(String dropId);

  /**
   * Writes every resource of one snapshot as JSON Lines, sorted by type and id.
   *
   * @param target is called once with the number of lines, and returns where to write them. The
   *     export does not close that stream
   */
  void export(LongFunction<OutputStream> target);
}
