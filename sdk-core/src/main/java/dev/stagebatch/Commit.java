package dev.stagebatch;

import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A batch that has raised the store's version. Its streams fetch pages as they are read, and throw
 * {@link HistoryExpiredException} if the commit is gone by then.
 */
public interface Commit {
  /** Returns the version that it gave the store, and each resource that it wrote. */
  long version();

  /** Returns the id of its batch. */
  String batchId();

  /** Returns when it was made, to the millisecond, by the clock of the server that made it. */
  Instant time();

  /** Returns the name of the token that sent or submitted the batch, if that has one. */
  Optional<String> author();

  /** Returns the keys of the resources that it changed, by type and then by id. */
  Stream<ResourceKey> keys();

  /** Returns its changes to the resources of one type, by id. */
  <T> Stream<Change<T>> changes(ResourceType<T> type);
}
