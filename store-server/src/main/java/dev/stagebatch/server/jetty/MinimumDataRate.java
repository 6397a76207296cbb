package dev.stagebatch.server.jetty;

import java.time.Duration;

/** The slowest transfer allowed to a client, whose request holds memory that others could use. */
final class MinimumDataRate {
  static final Duration IDLE_TIMEOUT = Duration.ofSeconds(10);

  private static final int BYTES_PER_SECOND = 64 * 1024;

  private MinimumDataRate() {}

  static Duration timeLimit(long bytes) {
    return IDLE_TIMEOUT.plusSeconds(bytes / BYTES_PER_SECOND);
  }
}
