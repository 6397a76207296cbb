package dev.stagebatch.compatibility.recorder;

import static dev.stagebatch.compatibility.recorder.Library.BOOK;
import static dev.stagebatch.compatibility.recorder.Library.COMMITS;
import static dev.stagebatch.compatibility.recorder.Library.COPIES;
import static dev.stagebatch.compatibility.recorder.Library.GENRE;
import static dev.stagebatch.compatibility.recorder.Library.LENDABLE;
import static dev.stagebatch.compatibility.recorder.Library.LOAN;
import static dev.stagebatch.compatibility.recorder.Library.MEMBER;
import static dev.stagebatch.compatibility.recorder.Library.PRICE;
import static dev.stagebatch.compatibility.recorder.Library.PUBLISHED;
import static dev.stagebatch.compatibility.recorder.Library.STORE;
import static dev.stagebatch.compatibility.recorder.Library.TAGS;
import static dev.stagebatch.compatibility.recorder.Library.TALLY;
import static dev.stagebatch.compatibility.recorder.Library.TITLE;
import static dev.stagebatch.compatibility.recorder.Shop.CUSTOMER;
import static dev.stagebatch.compatibility.recorder.Shop.ORDER;
import static dev.stagebatch.compatibility.recorder.Shop.RAW;
import static dev.stagebatch.compatibility.recorder.User.expect;
import static dev.stagebatch.compatibility.recorder.User.expectFailure;
import static dev.stagebatch.compatibility.recorder.User.expectToContain;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Change;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Follower;
import dev.stagebatch.History;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.Violation;
import dev.stagebatch.compatibility.recorder.Library.Member;
import dev.stagebatch.compatibility.recorder.Library.Tally;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;

/**
 * The steps of the {@link Audit} for what the {@link LibraryTour} left, and for the shop's history.
 * Where a step ignores a result, the recording still holds the reply, and a replay compares it.
 */
final class LibraryAudit {
  private final User user;
  private final MyClient library;
  private final History history;

  private LibraryAudit(User user, MyClient library) {
    this.user = user;
    this.library = library;
    this.history = library.history();
  }

  static void run(User user) throws Exception {
    try (MyClient library = user.client(STORE)) {
      LibraryAudit audit = new LibraryAudit(user, library);
      audit.indexes();
      audit.contents();
      audit.pastVersions();
      audit.commits();
      audit.shopHistory();
      audit.followers();
      audit.repeatedIncrements();
      audit.uniqueKeys();
      audit.unfinishedBatch();
      audit.undo();
      audit.identity();
      audit.droppedStore();
      audit.indexes();
      audit.contents();
    }
  }

  private void indexes() throws Exception {
    String listing = user.awaitIndexes(STORE);
    expectToContain(listing, "loan(memberId)"); // which was declared during the shutdown
    expect(listing.contains("book(copies)"), false);
    queryEveryIndex(library);
  }

  private static void queryEveryIndex(Reads reads) {
    for (Query<?> query : Library.INDEXED_QUERIES) {
      long results = reads.query(query).count();
      expect(results > 0, true);
      expect(reads.count(query), results);
    }
    reads.query(Query.of(BOOK).where(LENDABLE.is(true).and(TAGS.is("whale")))).forEach(each -> {});
    reads
        .query(Query.of(BOOK).where(LENDABLE.is(false)).orderBy(TAGS.ascending()))
        .forEach(each -> {});
    reads.query(Query.of(BOOK).orderBy(TITLE.ascending())).forEach(each -> {});
    reads.page(Query.of(BOOK).orderBy(GENRE.ascending(), PUBLISHED.ascending()).limit(2));
  }

  private void contents() throws Exception {
    user.command("export", "--store", STORE);
    user.command("stores");
  }

  private void pastVersions() {
    long newest = history.version();
    for (long version = 1; version <= newest; version++) {
      Reads then = history.at(version);
      queryEveryIndex(then);
      then.query(Query.of(LOAN).referencingAny(BOOK, List.of("b-1", "b-4", "b-5")))
          .forEach(each -> {});
    }
    expect(
        LibraryTour.ids(history.at(2), Query.of(BOOK).where(TAGS.is("sea"))),
        List.of("b-2", "b-4"));
    expect(manuscript(history.at(2)), Library.FIRST_DRAFT.json());
    expect(manuscript(history.at(3)), Library.SECOND_DRAFT.json());
  }

  private void commits() throws IOException {
    expect(history.after(0).count(), history.version());
    expect(user.http("POST", STORE + "/changes", everyChange(history)).status(), 200);
    expect(history.after(4).findFirst().orElseThrow().keys().count(), 6L);
    expect(history.of(BOOK, "b-2").map(Change::version).toList(), List.of(3L, 2L, 1L));
    expect(history.of(LOAN, "l-4").count(), 4L); // it was created and deleted twice
    expect(history.of(RAW, "manuscript").count(), 2L);
  }

  /** The shop adds odd ids and values, and commits from before and after the reopening. */
  private void shopHistory() throws IOException {
    try (MyClient shop = user.client("shop")) {
      expect(shop.history().after(0).count(), shop.history().version());
      expect(user.http("POST", "shop/changes", everyChange(shop.history())).status(), 200);
      expect(shop.history().at(1).count(Query.of(ORDER).referencing(CUSTOMER, "c-1")), 2L);
      expect(shop.history().of(CUSTOMER, "c-3").count(), 4L);
    }
  }

  private void followers() {
    expect(versionsHandledBy(Library.CAUGHT_UP_FOLLOWER), List.of());
    expect(
        versionsHandledBy(Library.LAGGING_FOLLOWER),
        LongStream.rangeClosed(3, history.version()).boxed().toList());

    library.increment(BOOK, "b-5", PRICE, BigDecimal.ONE);
    List<Long> newest = List.of(history.version());
    expect(versionsHandledBy(Library.CAUGHT_UP_FOLLOWER), newest);
    expect(versionsHandledBy(Library.LAGGING_FOLLOWER), newest);
  }

  private void repeatedIncrements() {
    expect(library.executeBatchRequest(Library.LENDING).version(), 2L);
    expect(library.find(BOOK, "b-1").orElseThrow().copies(), 2);
    library.increment(BOOK, "b-1", COPIES, 1_000); // enough for the batch, if it were decided again
    expectFailure(ConditionFailedException.class, () -> library.apply(Library.OVERDRAWN));
  }

  private void uniqueKeys() throws Exception {
    expectClash(new Member("twin", "ADA@example.org", null), "m-1");
    expectClash(new Member("twin", null, "C-4"), "m-4");
    expectClash(new Member("twin", null, "C-1"), "m-1");
    library.write(MEMBER, new Member("heir", null, "C-3")); // its first holder was deleted

    library.write(MEMBER, new Member("m-2", "robert@example.org", "C-1"));
    expectToContain(user.awaitIndexes(STORE), "\"duplicates\":[[\"m-1\",\"m-2\"]]");
    library.write(MEMBER, new Member("m-2", "robert@example.org", "C-2"));
    expect(user.awaitIndexes(STORE).contains("m-2"), false);
  }

  private void expectClash(Member member, String holder) {
    Violation clash =
        expectFailure(BatchRejectedException.class, () -> library.write(MEMBER, member))
            .violations()
            .get(0);
    expect(clash.related(), Optional.of(MEMBER.key(holder)));
  }

  private void unfinishedBatch() throws Exception {
    expect(user.command("batches", "--store", STORE, "--json").lines().count(), 1L);
    StagedBatch batch = library.staged("unfinished");
    expectFailure(ConditionFailedException.class, batch::dryRun);
    batch.append(BatchRequest.builder().increment(TALLY, "staged", COMMITS, 4L).build());
    batch.submit();
    expect(batch.await().results().count(), 4L);
    expectToContain(user.awaitIndexes(STORE), "tally(commits)"); // the stored part declares it
  }

  private void undo() throws Exception {
    library.apply(history.undo("revision"));
    expect(manuscript(library), Library.FIRST_DRAFT.json());
    expectFailure(BatchRejectedException.class, () -> library.delete(BOOK, "b-4")); // l-2 is back

    user.command("undo", "shelves", "--store", STORE);
    expect(library.count(Query.of(RAW)), 1L);
    expectFailure(BatchRejectedException.class, () -> library.apply(history.undo("lending")));
  }

  private void identity() throws IOException {
    String identity = user.http("POST", STORE + "/identity", "{}").body();
    String guarded = "{\"operations\":[],\"guards\":[" + identity + "]}";
    expect(user.http("PUT", STORE + "/batches/at-home", guarded).status(), 200);
  }

  private void droppedStore() {
    try (MyClient annex = user.client(Library.DROPPED_STORE)) {
      expect(annex.query(Query.of(TALLY)).map(Tally::id).toList(), List.of("anew"));
      Follower lagging = annex.history().follower(Library.LAGGING_FOLLOWER);
      expect(
          expectFailure(
                  HistoryExpiredException.class,
                  () -> lagging.poll(Duration.ZERO, (commit, tx) -> {}))
              .oldestVersion(),
          2L);
    }
  }

  private List<Long> versionsHandledBy(String follower) {
    List<Long> versions = new ArrayList<>();
    history.follower(follower).poll(Duration.ZERO, (commit, tx) -> versions.add(commit.version()));
    return versions;
  }

  private static String everyChange(History history) {
    return "{\"from\":1,\"through\":" + history.version() + "}";
  }

  private static String manuscript(Reads reads) {
    return reads.find(RAW, "manuscript").orElseThrow().json();
  }
}
