package dev.stagebatch.internal.client;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.Follower;
import dev.stagebatch.History;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.CommitHeader;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.PagedStreams;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.transaction.BlockRunner;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Implements {@link History} with calls to a {@link Store}. It keeps no state of its own. */
public final class StoreHistory implements History {
  private final Store store;
  private final RequestSizeLimit requestSize;
  private final BlockRunner blocks;

  public StoreHistory(Store store, RequestSizeLimit requestSize, BlockRunner blocks) {
    this.store = store;
    this.requestSize = requestSize;
    this.blocks = blocks;
  }

  @Override
  public long version() {
    return store.reads().read(new ReadByKeysRequest(List.of(), ReadConsistency.NONE)).version();
  }

  @Override
  public Reads at(long version) {
    return new StoreReads(store, requestSize, ReadConsistency.at(Limits.checkVersion(version)));
  }

  @Override
  public Stream<Commit> after(long version) {
    CommitPage first = store.feed().commits(Limits.checkVersion(version));
    long end = first.version();
    ChangeFetcher feed = new ChangeFetcher(store, end);
    return PagedStreams.stream(
            () -> first,
            page -> page.through() < end ? store.feed().commits(page.through()) : null,
            CommitPage::commits)
        .takeWhile(commit -> commit.version() <= end)
        .map(feed::commit);
  }

  @Override
  public <T> Stream<Change<T>> of(ResourceType<T> type, String id) {
    return resourceHistory(
        store,
        type.key(id),
        page ->
            IntStream.range(0, page.changes().size())
                .<Change<T>>mapToObj(
                    i ->
                        new LazilyDecodedChange<>(
                            type, page.changes().get(i), toCommit(page.commits().get(i))))
                .toList());
  }

  /** Streams a resource's changes, newest first, converting each page with {@code changes}. */
  public static <C> Stream<C> resourceHistory(
      Store store, ResourceKey key, Function<ChangePage, List<C>> changes) {
    return PagedStreams.stream(
        () -> store.feed().resourceHistory(ResourceHistoryRequest.of(key)),
        page ->
            page.more()
                ? store
                    .feed()
                    .resourceHistory(new ResourceHistoryRequest(key, page.last().version()))
                : null,
        changes);
  }

  @Override
  public BatchRequest undo(String batchId) {
    return ApiInternals.get().request(null, UndoOperations.of(store, batchId).toList());
  }

  @Override
  public Follower follower(String name) {
    return new StoreFollower(
        store, blocks, requestSize.thresholds(), ReadGuard.OnFollower.checkName(name));
  }

  @Override
  public String toString() {
    return "History[" + store + "]";
  }

  private Commit toCommit(CommitHeader header) {
    return new ChangeFetcher(store, header.version()).commit(header);
  }
}
