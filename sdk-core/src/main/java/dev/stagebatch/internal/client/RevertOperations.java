package dev.stagebatch.internal.client;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.PagedStreams;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Builds the operations that take a store from its current version back to an earlier one. */
public final class RevertOperations {
  private final Store store;
  private final RequestSizeLimit requestSize;
  private final CommitPage firstCommits;

  public RevertOperations(Store store, RequestSizeLimit requestSize, long version) {
    this.store = store;
    this.requestSize = requestSize;
    this.firstCommits = store.feed().commits(version);
  }

  /** Returns the version from which the operations lead back. */
  public long currentVersion() {
    return firstCommits.version();
  }

  /**
   * Passes on the key of each change since the earlier version. Only those that a client made are
   * to be reverted, because the followers will correct their own.
   */
  public void forEachChange(Consumer<ResourceKey> byClient, Consumer<ResourceKey> byFollower) {
    ChangeFetcher feed = new ChangeFetcher(store, firstCommits.version());
    StoreHistory.commitsFrom(store, firstCommits)
        .forEachOrdered(
            commit ->
                feed.commit(commit)
                    .keys()
                    .forEachOrdered(commit.follower() == null ? byClient : byFollower));
  }

  /** Streams an operation for each of the distinct resources that is no longer as it was. */
  public Stream<Op> operationsFor(List<ResourceKey> keys) {
    int[] done = {0};
    return PagedStreams.stream(
        () -> {
          if (done[0] == keys.size()) {
            return Optional.empty();
          }
          Map<ResourceKey, StoredResource> earlier = new HashMap<>();
          Map<ResourceKey, StoredResource> current = new HashMap<>();
          List<ResourceKey> some = requestSize.firstToRead(keys.subList(done[0], keys.size()));
          some = readFirst(some, firstCommits.after(), earlier);
          some = readFirst(some, firstCommits.version(), current);
          done[0] += some.size();
          return Optional.of(
              some.stream()
                  .flatMap(key -> revert(key, earlier.get(key), current.get(key)).stream())
                  .toList());
        });
  }

  /** Reads as many of the keys as fit in one reply, and returns those keys. */
  private List<ResourceKey> readFirst(
      List<ResourceKey> keys, long version, Map<ResourceKey, StoredResource> into) {
    ReadResponse response =
        store.reads().read(ReadByKeysRequest.withRefs(keys, ReadConsistency.at(version)));
    response.resources().forEach(found -> into.put(found.key(), found));
    return keys.subList(0, keys.size() - (int) response.unread());
  }

  private static Optional<Op> revert(
      ResourceKey key, @Nullable StoredResource earlier, @Nullable StoredResource current) {
    long expectedVersion = current == null ? 0 : current.version();
    if (earlier == null) {
      return current == null
          ? Optional.empty()
          : Optional.of(new Op.Delete(key, expectedVersion, List.of()));
    }
    ResourceContent content =
        ResourceContent.of(CompactJson.of(earlier.json()), requireNonNull(earlier.refs()));
    boolean isAsItWas =
        current != null
            && content.refs().equals(current.refs())
            && content.value().digest().equals(CompactJson.of(current.json()).digest());
    return isAsItWas
        ? Optional.empty()
        : Optional.of(new Op.Write(key, content, expectedVersion, List.of()));
  }
}
