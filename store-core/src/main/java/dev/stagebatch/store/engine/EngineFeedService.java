package dev.stagebatch.store.engine;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import dev.stagebatch.internal.protocol.FeedService;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.history.FollowerPositions;
import dev.stagebatch.store.history.HistoryReader;
import dev.stagebatch.store.history.VersionAtTime;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** Serves one change feed request: lists commits or their changes, or registers a new follower. */
record EngineFeedService(RequestStoreAccess request) implements FeedService {
  /** Lists only durable commits, since a failover could reuse the version of any other commit. */
  @Override
  public CommitPage commits(long after) {
    return request.readDurable(
        request.deadline(), rows -> new HistoryReader(rows).commits(after, null));
  }

  @Override
  public CommitPage poll(String follower, Duration wait) {
    ReadGuard.OnFollower.checkName(follower);
    Deadline deadline = Deadline.after(wait);
    while (true) {
      CommitPage page = commitsFor(follower).orElseGet(() -> start(follower));
      if (!page.commits().isEmpty()
          || !page.isLast()
          || !request.await(
              deadline,
              () ->
                  FollowerPositions.hasNews(
                      request.engine().storage, request.storeName(), follower, page))) {
        return page;
      }
    }
  }

  @Override
  public long versionAt(Instant time) {
    return request.readDurable(
        request.deadline(), rows -> VersionAtTime.find(rows, time, request.engine().startMillis));
  }

  @Override
  public ChangePage changes(ChangesRequest changesRequest) {
    return request.readPage(rows -> new HistoryReader(rows).changes(changesRequest));
  }

  @Override
  public ChangePage resourceHistory(ResourceHistoryRequest trail) {
    return request.readPage(rows -> new HistoryReader(rows).resourceHistory(trail));
  }

  private Optional<CommitPage> commitsFor(String follower) {
    return request.readDurable(
        request.deadline(),
        rows ->
            FollowerPositions.position(rows, follower)
                .map(after -> new HistoryReader(rows).commits(after, follower)));
  }

  private CommitPage start(String follower) {
    return request.write(
        transaction -> {
          long position = FollowerPositions.start(transaction.rows(), follower);
          return new HistoryReader(transaction.rows()).commits(position, follower);
        });
  }
}
