package dev.stagebatch;

import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An applied batch that increased the store's version. The streams of a commit fetch their data
 * lazily, and throw {@link HistoryExpiredException} if the commit has expired by then.
 */
public interface Commit {
  /** Returns the version that this commit gave to the store and to each resource it wrote. */
  long version();

  /** Returns the id of the committed batch. */
  String batchId();

  /** Returns the time of the commit, to the millisecond, by the committing server's clock. */
  Instant time();

  /** Returns the name of the access token that sent or submitted the batch, if it has a name. */
  Optional<String> author();

  /** Returns the keys of the changed resources, sorted by type and then by id. */
  Stream<ResourceKey> keys();

  /** Returns this commit's changes to resources of the given type, sorted by id. */
  <T> Stream<Change<T>> changes(ResourceType<T> type);
}
