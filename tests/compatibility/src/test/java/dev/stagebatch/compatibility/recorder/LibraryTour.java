package dev.stagebatch.compatibility.recorder;

import static dev.stagebatch.compatibility.recorder.Library.BOOK;
import static dev.stagebatch.compatibility.recorder.Library.COMMITS;
import static dev.stagebatch.compatibility.recorder.Library.COPIES;
import static dev.stagebatch.compatibility.recorder.Library.GENRE;
import static dev.stagebatch.compatibility.recorder.Library.LOAN;
import static dev.stagebatch.compatibility.recorder.Library.MEMBER;
import static dev.stagebatch.compatibility.recorder.Library.PRICE;
import static dev.stagebatch.compatibility.recorder.Library.PUBLISHED;
import static dev.stagebatch.compatibility.recorder.Library.STORE;
import static dev.stagebatch.compatibility.recorder.Library.TAGS;
import static dev.stagebatch.compatibility.recorder.Library.TALLY;
import static dev.stagebatch.compatibility.recorder.Shop.RAW;
import static dev.stagebatch.compatibility.recorder.User.expect;
import static dev.stagebatch.compatibility.recorder.User.expectFailure;
import static dev.stagebatch.compatibility.recorder.User.expectToContain;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Effect;
import dev.stagebatch.Follower;
import dev.stagebatch.History;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.MyClient;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.Violation;
import dev.stagebatch.compatibility.recorder.Library.Book;
import dev.stagebatch.compatibility.recorder.Library.Member;
import dev.stagebatch.compatibility.recorder.Library.Tally;
import dev.stagebatch.compatibility.recorder.Shop.Raw;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;

/** The steps of the {@link Tour} that need the client and the command of 0.2.0 or later. */
final class LibraryTour {
  private final User admin;
  private final MyClient library;
  private final History history;

  private LibraryTour(User admin, MyClient library) {
    this.admin = admin;
    this.library = library;
    this.history = library.history();
  }

  static void run(User user) throws Exception {
    User admin = user.asAdmin();
    try (MyClient library = admin.client(STORE)) {
      LibraryTour tour = new LibraryTour(admin, library);
      tour.batches();
      tour.uniqueKeys();
      tour.queries();
      tour.droppedIndex();
      tour.blocks();
      tour.staging();
      tour.pastVersions();
      tour.undo();
      tour.followers();
      tour.identity();
      tour.droppedStore();
      tour.inspection();
    }
  }

  private void batches() throws Exception {
    expect(library.executeBatchRequest(Library.FOUNDING).version(), 1L);
    admin.awaitIndexes(STORE);
    Follower lagging = history.follower(Library.LAGGING_FOLLOWER);
    expect(lagging.poll(Duration.ZERO, (commit, tx) -> {}), 0);

    expect(library.dryRun(Library.LENDING).count(Effect.UPDATED), 2L);
    expect(library.executeBatchRequest(Library.LENDING).version(), 2L);
    expect(library.executeBatchRequest(Library.LENDING).version(), 2L);
    expect(
        expectFailure(ConditionFailedException.class, () -> library.apply(Library.OVERDRAWN))
            .index(),
        1L);
    expect(library.find(BOOK, "b-1").orElseThrow().copies(), 2);
    expect(lagging.poll(Duration.ZERO, (commit, tx) -> expect(commit.batchId(), "lending")), 1);

    expect(library.executeBatchRequest(Library.REVISION).version(), 3L);
    expect(library.executeBatchRequest(Library.CARDS).version(), 4L);
    expect(library.executeBatchRequest(Library.SHELVES).version(), 5L);
  }

  private void uniqueKeys() throws Exception {
    expectToContain(admin.awaitIndexes(STORE), "\"duplicates\":[[\"m-1\",\"m-2\"]]");
    Member twin = new Member("twin", "ADA@example.org", null);
    Violation clash =
        expectFailure(BatchRejectedException.class, () -> library.write(MEMBER, twin))
            .violations()
            .get(0);
    expect(clash.related(), Optional.of(MEMBER.key("m-1")));
  }

  private void queries() {
    Library.INDEXED_QUERIES.forEach(query -> expect(library.query(query).count() > 0, true));
    Query<Book> byPrice = Query.of(BOOK).orderBy(PRICE.descending());
    Page<Book> first = library.page(byPrice.limit(2));
    expect(first.values().stream().map(Book::id).toList(), List.of("b-5", "b-2"));
    expect(ids(library, byPrice.from(first.next().orElseThrow())), List.of("b-1", "b-3"));
    expect(ids(library, byPrice.skip(3)), List.of("b-3"));
    expect(library.count(Query.of(BOOK).where(GENRE.is("novel").negate())), 3L);
    expect(library.queryVersioned(byPrice.where(GENRE.isMissing())).toList().get(0).version(), 1L);
    expect(library.count(Query.of(LOAN).referencingAny(BOOK, List.of("b-1", "b-2"))), 3L);
  }

  private void droppedIndex() throws Exception {
    expect(ids(library, Query.of(BOOK.index(COPIES)).where(COPIES.is(2))), List.of("b-1"));
    expectToContain(admin.awaitIndexes(STORE), "book(copies)");
    admin.command("indexes", "--store", STORE, "--drop", "book(copies)");
    expect(admin.command("indexes", "--store", STORE, "--json").lines().count(), 7L);
  }

  private void blocks() {
    AtomicInteger runs = new AtomicInteger();
    library.runInTransaction(
        tx -> {
          ids(
              tx,
              Query.of(BOOK).where(GENRE.is("poetry")).orderBy(PUBLISHED.descending()).limit(5));
          tx.count(Query.of(LOAN).referencingAny(BOOK, List.of("b-1", "b-5")));
          if (runs.incrementAndGet() == 1) { // fails the guard on the first query
            library.write(BOOK, Library.book("b-6", "Odes", "poetry", 1819, "15"));
          }
          tx.increment(BOOK, "b-5", COPIES, 1);
          tx.require(BOOK, "b-5", COPIES.atMost(4));
        });
    expect(runs.get(), 2);
    expect(library.deleteCascading(MEMBER, "m-3", LOAN), 2L);
  }

  private void staging() throws Exception {
    expect(library.staged("unfinished").append(Library.FIRST_PART).operationCount(), 3L);

    StagedBatch failing = library.staged("staged-overdrawn");
    failing.append(Library.OVERDRAWN);
    failing.submit();
    expectFailure(ConditionFailedException.class, failing::await);

    library.staged("abandoned").append(Library.OVERDRAWN);
    admin.command("batches", "--store", STORE, "--discard", "abandoned");
    expect(admin.command("batches", "--store", STORE, "--json").lines().count(), 1L);
  }

  private void pastVersions() {
    Query<Book> atSea = Query.of(BOOK).where(TAGS.is("sea"));
    expect(ids(history.at(2), atSea), List.of("b-2", "b-4"));
    expect(ids(history.at(3), atSea), List.of());
    expect(
        history.at(2).find(RAW, "manuscript").map(Raw::json),
        Optional.of(Library.FIRST_DRAFT.json()));
    expectFailure(IllegalArgumentException.class, () -> history.at(999).find(BOOK, "b-1"));
    expect(history.of(BOOK, "b-2").map(Change::version).toList(), List.of(3L, 2L, 1L));

    Commit revision = history.after(2).findFirst().orElseThrow();
    expect(revision.author(), Optional.of(Servers.ADMIN_NAME));
    expect(revision.keys().count(), 4L);
    expect(
        revision.changes(BOOK).map(Change::effect).toList(),
        List.of(Effect.UPDATED, Effect.DELETED));
  }

  private void undo() throws Exception {
    library.apply(BatchRequest.builder().id("mistake").delete(LOAN, "l-4").build());
    library.apply(history.undo("mistake").toBuilder().id("correction").build());
    admin.command("undo", "correction", "--store", STORE, "--dry-run");
    expect(library.find(LOAN, "l-4").isPresent(), true);
    admin.command("undo", "correction", "--store", STORE);
    expect(library.find(LOAN, "l-4"), Optional.empty());
  }

  private void followers() {
    long commits = history.version();
    Follower follower = history.follower(Library.CAUGHT_UP_FOLLOWER);
    follower.startAfter(0);
    follower.poll(Duration.ofSeconds(1), (commit, tx) -> tx.increment(TALLY, "all", COMMITS, 1L));
    expect(library.find(TALLY, "all").orElseThrow().commits(), commits);
    expect(follower.poll(Duration.ZERO, (commit, tx) -> {}), 0);
  }

  /** Joint transactions use the identity, but sdk-jdbc is not in the recorder's jar. */
  private void identity() throws IOException {
    expect(admin.http("POST", STORE + "/identity", "{}").status(), 200);
    String forAnotherStore = "{\"operations\":[],\"guards\":[{\"identity\":\"another\"}]}";
    expect(admin.http("PUT", STORE + "/batches/astray", forAnotherStore).status(), 409);
  }

  private void droppedStore() throws Exception {
    Path file = Files.createTempFile("tally", ".csv");
    try (MyClient annex = admin.client(Library.DROPPED_STORE)) {
      Files.writeString(file, "id,commits\nimported,7\n");
      admin.command(
          "import",
          file.toString(),
          "--store",
          Library.DROPPED_STORE,
          "--type=tally",
          "--key=id",
          "--number=commits");
      expect(annex.find(TALLY, "imported"), Optional.of(new Tally("imported", 7)));
      annex.history().follower(Library.LAGGING_FOLLOWER).startAfter(0);

      admin.command("drop", "--store", Library.DROPPED_STORE, "--yes");
      annex.write(TALLY, new Tally("anew", 0));
      expectFailure(
          HistoryExpiredException.class, () -> annex.history().at(1).find(TALLY, "imported"));
    } finally {
      Files.delete(file);
    }
  }

  private void inspection() throws Exception {
    expectToContain(admin.command("stores", "--json"), "\"store\":\"library\"");
    expectToContain(
        admin.command("get", "book", "b-1", "--store", STORE, "--json"), "\"referrerCount\":1");
    expect(
        admin
            .command("get", "book", "b-4", "--store", STORE, "--history", "--json")
            .lines()
            .count(),
        2L);
    expect(admin.command("log", "--store", STORE, "--json").lines().count(), history.version());
  }

  static List<String> ids(Reads reads, Query<Book> query) {
    return reads.query(query).map(Book::id).toList();
  }
}
