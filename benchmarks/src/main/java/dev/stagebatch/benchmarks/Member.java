package dev.stagebatch.benchmarks;

import java.time.Instant;
import java.util.HexFormat;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadLocalRandom;

/**
 * A site's member: about 200 bytes as JSON. Its id, email and time look random, but follow from its
 * number.
 */
record Member(String id, String email, String status, Instant joinedAt, String note) {
  static Member numbered(long number) {
    SplittableRandom random = new SplittableRandom(number);
    String id = HexFormat.of().toHexDigits(random.nextLong());
    return new Member(
        id,
        HexFormat.of().toHexDigits(random.nextLong()) + "@example.com",
        "status-" + random.nextInt(4),
        Instant.ofEpochMilli(1_700_000_000_000L + random.nextLong(30_000_000_000L)),
        id.repeat(4));
  }

  static Member anyOf(int count) {
    return numbered(ThreadLocalRandom.current().nextInt(count));
  }

  Member withAnotherStatus() {
    return new Member(
        id, email, "moved-" + ThreadLocalRandom.current().nextInt(1000), joinedAt, note);
  }
}
