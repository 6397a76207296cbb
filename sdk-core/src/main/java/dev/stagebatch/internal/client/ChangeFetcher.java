package dev.stagebatch.internal.client;

import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.feed.ChangeEntry;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.CommitHeader;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.PagedStreams;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Fetches the changes of consecutive commits. A request for one commit's changes also prefetches
 * later commits' changes, up to a full page, so reading many small commits takes few requests.
 */
final class ChangeFetcher {
  private final Store store;
  private final long end;

  /** Caches the latest page for each combination of detail level and resource type. */
  private final Map<String, Fetched> fetched = new ConcurrentHashMap<>();

  private record Fetched(ChangesRequest request, ChangePage page) {
    boolean holdsAllOf(long version) {
      return request.from() <= version
          && (page.more() ? version < page.last().version() : version <= request.through());
    }

    ChangePage of(long version) {
      return new ChangePage(
          page.changes().stream().filter(change -> change.version() == version).toList(),
          !holdsAllOf(version));
    }
  }

  /** Creates a fetcher for the commits up to version {@code end}, inclusive. */
  ChangeFetcher(Store store, long end) {
    this.store = store;
    this.end = end;
  }

  Commit commit(CommitHeader header) {
    return new FeedCommit(header);
  }

  /** Streams the changes of one commit, restricted to {@code type} unless that is null. */
  Stream<ChangeEntry> changes(long version, @Nullable String type, ChangesRequest.Detail detail) {
    ChangesRequest wanted = new ChangesRequest(version, version, type, null, detail);
    return PagedStreams.stream(
        () -> firstPage(wanted),
        page -> page.more() ? store.feed().changes(wanted.continueAfter(page.last())) : null,
        ChangePage::changes);
  }

  private ChangePage firstPage(ChangesRequest wanted) {
    String name = wanted.detail() + " " + Objects.toString(wanted.type(), "");
    long version = wanted.from();
    Fetched last = fetched.get(name);
    if (last == null || !last.holdsAllOf(version)) {
      long through = Math.min(end, version + ChangesRequest.MAX_VERSIONS - 1);
      ChangesRequest ahead =
          new ChangesRequest(version, through, wanted.type(), null, wanted.detail());
      last = new Fetched(ahead, store.feed().changes(ahead));
      fetched.put(name, last);
    }
    return last.of(version);
  }

  private final class FeedCommit implements Commit {
    private final CommitHeader header;

    FeedCommit(CommitHeader header) {
      this.header = header;
    }

    @Override
    public long version() {
      return header.version();
    }

    @Override
    public String batchId() {
      return header.batchId();
    }

    @Override
    public Instant time() {
      return header.time();
    }

    @Override
    public Optional<String> author() {
      return Optional.ofNullable(header.author());
    }

    @Override
    public Stream<ResourceKey> keys() {
      return ChangeFetcher.this
          .changes(version(), null, ChangesRequest.Detail.KEYS)
          .map(ChangeEntry::key);
    }

    @Override
    public <T> Stream<Change<T>> changes(ResourceType<T> type) {
      return ChangeFetcher.this
          .changes(version(), type.name(), ChangesRequest.Detail.VALUES)
          .map(entry -> new LazilyDecodedChange<>(type, entry, this));
    }

    @Override
    public String toString() {
      return "Commit[" + batchId() + ", version " + version() + ", " + time() + "]";
    }
  }
}
