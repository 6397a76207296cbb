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
 * Fetches the changes of a run of commits. A request for one commit's changes also brings those of
 * the next, as far as a page goes. So reading many small commits in order takes few requests.
 */
final class ChangeFetcher {
  private final Store store;
  private final long end;

  /** The last page for each detail and type. */
  private final Map<String, Fetched> fetched = new ConcurrentHashMap<>();

  private record Fetched(ChangesRequest scan, ChangePage page) {
    boolean holdsAllOf(long version) {
      return scan.from() <= version
          && (page.more() ? version < page.last().version() : version <= scan.through());
    }

    ChangePage of(long version) {
      return new ChangePage(
          page.changes().stream().filter(change -> change.version() == version).toList(),
          !holdsAllOf(version));
    }
  }

  /** Takes the version of the last commit that may be asked for. */
  ChangeFetcher(Store store, long end) {
    this.store = store;
    this.end = end;
  }

  Commit commit(CommitHeader header) {
    return new FeedCommit(header);
  }

  /** Streams the changes of one commit, or those of one type. */
  Stream<ChangeEntry> changes(long version, @Nullable String type, ChangesRequest.Detail detail) {
    ChangesRequest own = new ChangesRequest(version, version, type, null, detail);
    return PagedStreams.stream(
        () -> firstPage(own),
        page -> page.more() ? store.feed().changes(own.past(page.last())) : null,
        ChangePage::changes);
  }

  private ChangePage firstPage(ChangesRequest own) {
    String name = own.detail() + " " + Objects.toString(own.type(), "");
    long version = own.from();
    Fetched last = fetched.get(name);
    if (last == null || !last.holdsAllOf(version)) {
      long through = Math.min(end, version + ChangesRequest.MOST_VERSIONS - 1);
      ChangesRequest ahead = new ChangesRequest(version, through, own.type(), null, own.detail());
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
