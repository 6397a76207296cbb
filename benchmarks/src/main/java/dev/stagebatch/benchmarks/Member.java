package dev.stagebatch.benchmarks;

import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.LongStream;
import org.bson.codecs.pojo.annotations.BsonId;

/**
 * A site's member: about 200 bytes as JSON. Its id, email and time look random, but follow from its
 * number. The record is public because MongoDB's driver requires that.
 */
public record Member(
    @BsonId String id, String email, String plan, Instant joinedAt, long balance, String note) {
  static final long OPENING_BALANCE = 1000;
  private static final int PLANS = 4;

  static Member numbered(long number) {
    SplittableRandom random = new SplittableRandom(number);
    String id = HexFormat.of().toHexDigits(random.nextLong());
    return new Member(
        id,
        HexFormat.of().toHexDigits(random.nextLong()) + "@example.com",
        "plan-" + random.nextInt(PLANS),
        Instant.ofEpochMilli(1_700_000_000_000L + random.nextLong(30_000_000_000L)),
        OPENING_BALANCE,
        id.repeat(4));
  }

  static List<Member> numbered(long from, int count) {
    return LongStream.range(from, from + count).mapToObj(Member::numbered).toList();
  }

  /** Returns this member with a new note, and with a plan that is drawn again. */
  Member edited() {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    String newNote = HexFormat.of().toHexDigits(random.nextLong()).repeat(4);
    return new Member(id, email, "plan-" + random.nextInt(PLANS), joinedAt, balance, newNote);
  }

  Member plus(long amount) {
    return new Member(id, email, plan, joinedAt, balance + amount, note);
  }
}
