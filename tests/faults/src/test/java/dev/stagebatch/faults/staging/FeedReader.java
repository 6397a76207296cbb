package dev.stagebatch.faults.staging;

import dev.stagebatch.Commit;
import dev.stagebatch.Follower;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import java.time.Duration;

/** Reads a store's first commit from the feed, follows it, and prints what it has counted. */
final class FeedReader {
  private FeedReader() {}

  public static void main(String[] args) {
    try (MyClient client = Clients.of(args[0])) {
      long keys = client.history().after(0).flatMap(Commit::keys).mapToLong(key -> 1).sum();
      Follower follower = client.history().follower("counter");
      follower.startAfter(0);
      follower.poll(
          Duration.ZERO,
          (commit, tx) ->
              tx.write(
                  Note.TYPE,
                  new Note(
                      commit
                              .changes(Orders.ITEM)
                              .filter(change -> change.after().isPresent())
                              .count()
                          + " values")));
      System.out.println(
          keys + " keys, " + client.query(Query.of(Note.TYPE)).findFirst().orElseThrow().id());
    }
  }
}
