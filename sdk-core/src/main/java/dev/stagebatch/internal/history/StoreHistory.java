package dev.stagebatch.internal.history;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.Follower;
import dev.stagebatch.History;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.access.ApiAccess;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.CommitHeader;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceTrail;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.protocol.RequestSize;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.Consistency;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.internal.query.Lookup;
import dev.stagebatch.internal.query.Pages;
import dev.stagebatch.internal.transaction.BlockRunner;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The history of a {@link Store}. It keeps no state of its own. */
public final class StoreHistory implements History {
  private final Store store;
  private final RequestSize requestSize;
  private final BlockRunner blocks;

  public StoreHistory(Store store, RequestSize requestSize, BlockRunner blocks) {
    this.store = store;
    this.requestSize = requestSize;
    this.blocks = blocks;
  }

  @Override
  public long version() {
    return store.read(new Lookup(List.of(), Consistency.NONE)).version();
  }

  @Override
  public Reads at(long version) {
    return new StoreReads(store, requestSize, Consistency.at(Limits.checkVersion(version)));
  }

  @Override
  public Stream<Commit> after(long version) {
    CommitPage first = store.commits(Limits.checkVersion(version));
    long end = first.version();
    ChangeFeed feed = new ChangeFeed(store, end);
    return Pages.stream(
            () -> first,
            page -> page.through() < end ? store.commits(page.through()) : null,
            CommitPage::commits)
        .takeWhile(commit -> commit.version() <= end)
        .map(feed::commit);
  }

  @Override
  public <T> Stream<Change<T>> of(ResourceType<T> type, String id) {
    return trail(
        store,
        type.key(id),
        page ->
            IntStream.range(0, page.changes().size())
                .<Change<T>>mapToObj(
                    i ->
                        new TypedChange<>(
                            type, page.changes().get(i), alone(page.commits().get(i))))
                .toList());
  }

  /** Streams a resource's changes, newest first, as they are made of each page. */
  public static <C> Stream<C> trail(
      Store store, ResourceKey key, Function<ChangePage, List<C>> changes) {
    return Pages.stream(
        () -> store.trail(ResourceTrail.of(key)),
        page -> page.more() ? store.trail(new ResourceTrail(key, page.last().version())) : null,
        changes);
  }

  @Override
  public BatchRequest undo(String batchId) {
    return ApiAccess.get().request(null, Undo.of(store, batchId).toList());
  }

  @Override
  public Follower follower(String name) {
    return new NamedFollower(
        store, blocks, requestSize.thresholds(), Guard.OnFollower.checkName(name));
  }

  @Override
  public String toString() {
    return "History[" + store + "]";
  }

  private Commit alone(CommitHeader header) {
    return new ChangeFeed(store, header.version()).commit(header);
  }
}
