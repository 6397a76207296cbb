package dev.stagebatch.http;

import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.protocol.FeedService;
import dev.stagebatch.internal.protocol.Route;
import java.time.Duration;
import java.time.Instant;

/** Implements the calls that read a store's commits and changes over HTTP. */
record HttpFeedService(HttpStore store, StoreEndpoint endpoint) implements FeedService {
  @Override
  public CommitPage commits(long after) {
    JsonReplyReader<CommitPage> answer =
        JsonReplyReader.of(CommitPage::read).onlyIf(page -> page.after() == after);
    return store.send(endpoint.call(Route.COMMITS, answer).withParameter(after));
  }

  @Override
  public CommitPage poll(String follower, Duration wait) {
    return store.send(
        endpoint.call(Route.POLL, JsonReplyReader.of(CommitPage::read), follower).waiting(wait));
  }

  @Override
  public long versionAt(Instant time) {
    JsonReplyReader<Long> answer =
        JsonReplyReader.of(in -> in.singleMember("version", JsonIn::number));
    return store.send(endpoint.call(Route.VERSION_AT, answer).withParameter(time));
  }

  @Override
  public ChangePage changes(ChangesRequest request) {
    return store.send(
        endpoint.call(Route.CHANGES, JsonReplyReader.of(ChangePage::read)).sending(request::write));
  }

  @Override
  public ChangePage resourceHistory(ResourceHistoryRequest request) {
    return store.send(
        endpoint.call(Route.TRAIL, JsonReplyReader.of(ChangePage::read)).sending(request::write));
  }
}
