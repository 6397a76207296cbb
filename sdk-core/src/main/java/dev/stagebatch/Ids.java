package dev.stagebatch;

import java.security.SecureRandom;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;

/** Generates ids for new resources, without calling the store. */
public final class Ids {

  private static final int COUNTER_BITS = 12;
  private static final long VERSION_7 = 0x7000;
  private static final SecureRandom RANDOM = new SecureRandom();

  /** The last id's milliseconds and counter. A full counter carries into the milliseconds. */
  private static final AtomicLong LAST = new AtomicLong();

  private Ids() {}

  /**
   * Returns a version 7 UUID, which starts with the current time and ends with 62 random bits. Each
   * one is greater than the last in this process, also as text, even if the clock is set back. So a
   * query in id order lists resources from oldest to newest. Anyone can read the time from the id.
   */
  public static UUID timeOrdered() {
    long now = System.currentTimeMillis() << COUNTER_BITS;
    long stamp = LAST.updateAndGet(last -> Math.max(last + 1, now));
    long millis = stamp >>> COUNTER_BITS;
    long counter = stamp - (millis << COUNTER_BITS);
    // The second half starts with the bits 10, which mark the variant of RFC 9562.
    return new UUID(
        (millis << 16) | VERSION_7 | counter, Long.MIN_VALUE | (RANDOM.nextLong() >>> 2));
  }
}
