package dev.stagebatch.compatibility.recorder;

import static dev.stagebatch.compatibility.recorder.Shop.RAW;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.compatibility.recorder.Shop.Raw;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The recorded data that needs the API of 0.2.0: indexes, unique keys, increments, conditions and
 * history. A batch here never changes: recordings hold its id and its digest.
 */
public final class Library {
  public static final String STORE = "library";

  /** A store that is dropped, and then written again. */
  static final String DROPPED_STORE = "annex";

  static final String CAUGHT_UP_FOLLOWER = "caught-up";
  static final String LAGGING_FOLLOWER = "lagging";

  public record Book(
      String id,
      String title,
      String genre,
      Instant publishedAt,
      List<String> tags,
      boolean lendable,
      int copies,
      BigDecimal price) {}

  public record Member(String id, String email, String card) {}

  public record Loan(String id, String bookId, String memberId) {}

  public record Tally(String id, long commits) {}

  static final Field<String> TITLE = Field.of("title", String.class).ignoringCase();
  static final Field<String> GENRE = Field.of("genre", String.class);
  static final Field<Instant> PUBLISHED = Field.of("publishedAt", Instant.class);
  static final Field<String> TAGS = Field.of("tags", String.class);
  static final Field<Boolean> LENDABLE = Field.of("lendable", Boolean.class);
  static final Field<Integer> COPIES = Field.of("copies", Integer.class);
  static final Field<BigDecimal> PRICE = Field.of("price", BigDecimal.class);
  static final Field<String> EMAIL = Field.of("email", String.class).ignoringCase();
  static final Field<String> CARD = Field.of("card", String.class);
  static final Field<String> BORROWER = Field.of("memberId", String.class);
  static final Field<Long> COMMITS = Field.of("commits", Long.class);

  // These types declare no index, so an audit that uses them cannot bring back one that was lost.
  static final ResourceType<Book> BOOK = ResourceType.of("book", Book.class, Book::id);
  static final ResourceType<Member> MEMBER = ResourceType.of("member", Member.class, Member::id);
  static final ResourceType<Loan> LOAN =
      ResourceType.of("loan", Loan.class, Loan::id)
          .references(BOOK, Loan::bookId)
          .references(MEMBER, Loan::memberId);
  static final ResourceType<Tally> TALLY = ResourceType.of("tally", Tally.class, Tally::id);

  private static final ResourceType<Book> INDEXED_BOOK =
      BOOK.index(PRICE).index(GENRE, PUBLISHED).index(TAGS).index(TITLE).index(LENDABLE, TAGS);
  private static final ResourceType<Member> MEMBER_WITH_UNIQUE_EMAIL = MEMBER.unique(EMAIL);

  /** An index keeps the first 256 bytes of a text, and a hash of the whole. */
  private static final String LONG_TITLE = "On and ".repeat(40) + "on";

  /** Above 64 KiB, so that RocksDB keeps it in a blob file. */
  static final Raw FIRST_DRAFT = new Raw("manuscript", '"' + "All work. ".repeat(6_600) + '"');

  /** Above 4 KiB, so that it is stored apart from its resource, as the first draft is. */
  static final Raw SECOND_DRAFT = new Raw("manuscript", '"' + "No play. ".repeat(500) + '"');

  /** Each is answered by another index or unique key, and has results at every version. */
  public static final List<Query<?>> INDEXED_QUERIES =
      List.of(
          Query.of(BOOK).where(PRICE.atMost(BigDecimal.TEN)).orderBy(PRICE.descending()),
          Query.of(BOOK).where(GENRE.is("novel")).orderBy(PUBLISHED.ascending()),
          Query.of(BOOK).where(TAGS.in(List.of("sea", "travel"))),
          Query.of(BOOK).where(TITLE.in(List.of("DIE STRASSE", "moby-dick", LONG_TITLE))),
          Query.of(MEMBER).where(EMAIL.is("ada@EXAMPLE.org")),
          Query.of(MEMBER).where(CARD.is("C-1")),
          Query.of(LOAN).where(BORROWER.is("m-1")));

  /** Version 1. Two members share a card, which only later becomes a unique key. */
  public static final BatchRequest FOUNDING =
      BatchRequest.builder()
          .id("founding")
          .write(INDEXED_BOOK, book("b-1", "Die Straße", "novel", 2006, "9.90", "travel", "ash"))
          .write(INDEXED_BOOK, book("b-2", "Moby-Dick", "novel", 1851, "10.0", "sea", "whale"))
          .write(INDEXED_BOOK, book("b-3", LONG_TITLE, null, 1999, "-0.5"))
          .write(INDEXED_BOOK, book("b-4", LONG_TITLE + "!", "novel", 1970, "0", "sea", "sea"))
          .write(INDEXED_BOOK, book("b-5", "Élégies", "poetry", 1923, "120", "angels"))
          .write(MEMBER_WITH_UNIQUE_EMAIL, new Member("m-1", "Ada@example.org", "C-1"))
          .write(MEMBER_WITH_UNIQUE_EMAIL, new Member("m-2", "bob@example.org", "C-1"))
          .write(MEMBER_WITH_UNIQUE_EMAIL, new Member("m-3", null, "C-3"))
          .write(LOAN, new Loan("l-1", "b-1", "m-1"))
          .write(LOAN, new Loan("l-2", "b-4", "m-2"))
          .write(LOAN, new Loan("l-3", "b-5", "m-3"))
          .write(TALLY, new Tally("all", 0))
          .write(RAW, FIRST_DRAFT)
          .build();

  /** Version 2. Its digest covers increments, and every kind of field and of condition. */
  public static final BatchRequest LENDING =
      BatchRequest.builder()
          .id("lending")
          .create(LOAN, new Loan("l-4", "b-1", "m-2"))
          .increment(BOOK, "b-1", COPIES, -1)
          .increment(BOOK, "b-2", PRICE, new BigDecimal("-0.25"))
          .increment(TALLY, "all", COMMITS, 0L)
          .require(BOOK, "b-1", COPIES.atLeast(0).and(COPIES.lessThan(3)).and(LENDABLE.is(true)))
          .require(BOOK, "b-1", TITLE.startsWith("DIE STRASS").and(Field.id().is("b-1")))
          .require(BOOK, "b-2", TAGS.in(List.of("whale", "ash")).or(GENRE.isMissing()))
          .require(BOOK, "b-2", PUBLISHED.greaterThan(Instant.EPOCH).negate())
          .require(BOOK, "b-2", PRICE.atMost(new BigDecimal("9.750")))
          .build();

  /** Its second operation fails. */
  public static final BatchRequest OVERDRAWN =
      BatchRequest.builder()
          .id("overdrawn")
          .increment(BOOK, "b-1", COPIES, -100)
          .require(BOOK, "b-1", COPIES.atLeast(0))
          .build();

  /**
   * Version 3. It removes entries from each index of books, moves a reference and overwrites a
   * large value. The tour leaves these resources alone afterwards, so that the audit can undo it.
   */
  static final BatchRequest REVISION =
      BatchRequest.builder()
          .id("revision")
          .write(BOOK, book("b-2", "The Whale", "epic", 1852, "12", "whale"))
          .delete(BOOK, "b-4")
          .write(LOAN, new Loan("l-2", "b-2", "m-2"))
          .write(RAW, SECOND_DRAFT)
          .build();

  /** Version 4. It declares a unique key that has duplicates already. */
  static final BatchRequest CARDS =
      BatchRequest.builder()
          .id("cards")
          .write(MEMBER.unique(CARD), new Member("m-4", "dee@example.org", "C-4"))
          .build();

  /** Version 5. Its keys take more than the 4 KiB that a commit's own entry holds. */
  static final BatchRequest SHELVES =
      BatchRequest.builder()
          .id("shelves")
          .writeAll(
              RAW, IntStream.range(0, 6).mapToObj(i -> new Raw(i + "-".repeat(999), "0")).toList())
          .build();

  /** The part that the batch "unfinished" holds. Its condition needs one more increment. */
  static final BatchRequest FIRST_PART =
      BatchRequest.builder()
          .id("part-1")
          .write(TALLY.index(COMMITS), new Tally("staged", 1))
          .increment(TALLY, "staged", COMMITS, 2L)
          .require(TALLY, "staged", COMMITS.is(7L))
          .build();

  private Library() {}

  static Book book(String id, String title, String genre, int year, String price, String... tags) {
    Instant publishedAt = Instant.parse(year + "-10-18T12:00:00.000000001Z");
    return new Book(
        id, title, genre, publishedAt, List.of(tags), tags.length > 0, 3, new BigDecimal(price));
  }
}
