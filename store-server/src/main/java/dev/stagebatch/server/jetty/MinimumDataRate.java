package dev.stagebatch.server.jetty;

import java.time.Duration;

/** How slow a peer may be while it holds memory that others could use. */
final class MinimumDataRate {
  static final Duration SILENCE = Duration.ofSeconds(10);

  private static final int BYTES_PER_SECOND = 64 * 1024;

  private MinimumDataRate() {}

  static Duration allowance(long bytes) {
    return SILENCE.plusSeconds(bytes / BYTES_PER_SECOND);
  }
}
