package dev.stagebatch.internal.protocol;

import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import java.time.Duration;
import java.time.Instant;

/** The calls of a {@link Store} that list its commits and what they changed, a page at a time. */
public interface FeedService {
  /** Returns the first page of commits after a version. */
  CommitPage commits(long after);

  /**
   * Returns the first page of commits that a follower has not handled, waiting at most {@code wait}
   * for a commit to arrive. A new follower starts at the store's current version.
   */
  CommitPage poll(String follower, Duration wait);

  /** Returns the last version that was committed at or before the time. */
  long versionAt(Instant time);

  /** Reads one page of the changes that a range of commits made. */
  ChangePage changes(ChangesRequest request);

  /** Reads one page of the changes of one resource. */
  ChangePage resourceHistory(ResourceHistoryRequest request);
}
