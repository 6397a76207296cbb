package dev.stagebatch.internal.client;

import static java.util.Objects.requireNonNull;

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
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.internal.transaction.BlockRunner;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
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
    return commitsFrom(store, first).map(new ChangeFetcher(store, first.version())::commit);
  }

  /** Streams the commits of this page and the following ones, up to the page's store version. */
  static Stream<CommitHeader> commitsFrom(Store store, CommitPage first) {
    long end = first.version();
    return PagedStreams.stream(
            () -> first,
            page -> page.through() < end ? store.feed().commits(page.through()) : null,
            CommitPage::commits)
        .takeWhile(commit -> commit.version() <= end);
  }

  @Override
  public long versionAt(Instant time) {
    return store.feed().versionAt(requireNonNull(time, "time"));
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
  public BatchRequest revertTo(long version) {
    RevertOperations revert =
        new RevertOperations(store, requestSize, Limits.checkVersion(version));
    Set<ResourceKey> keys = new TreeSet<>(ResourceKeys.ORDER);
    revert.forEachChange(keys::add, byFollower -> {});
    return ApiInternals.get().request(null, revert.operationsFor(List.copyOf(keys)).toList());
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
