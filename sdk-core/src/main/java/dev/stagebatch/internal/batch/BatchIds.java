package dev.stagebatch.internal.batch;

import java.security.SecureRandom;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Optional;

/**
 * Generates batch ids. Each id contains its creation time, so that a store can distinguish an id
 * whose record may have expired from an id that it has never seen.
 */
public final class BatchIds {
  private static final String PREFIX = "sb-";
  private static final int TIME_END = PREFIX.length() + 12;
  private static final int RANDOM_BYTES = 12;
  private static final SecureRandom RANDOM = new SecureRandom();

  private BatchIds() {}

  public static String generate() {
    return generate(Instant.now());
  }

  public static String generate(Instant now) {
    byte[] random = new byte[RANDOM_BYTES];
    RANDOM.nextBytes(random);
    return PREFIX
        + HexFormat.of().toHexDigits(now.toEpochMilli(), 12)
        + "-"
        + HexFormat.of().formatHex(random);
  }

  /** Returns a generated id's creation time in epoch milliseconds, or empty for any other id. */
  public static Optional<Long> timeOf(String id) {
    boolean generated = id.length() == TIME_END + 1 + 2 * RANDOM_BYTES && id.startsWith(PREFIX);
    for (int i = PREFIX.length(); generated && i < id.length(); i++) {
      generated = i == TIME_END ? id.charAt(i) == '-' : HexFormat.isHexDigit(id.charAt(i));
    }
    return generated
        ? Optional.of(HexFormat.fromHexDigitsToLong(id, PREFIX.length(), TIME_END))
        : Optional.empty();
  }
}
