package dev.stagebatch.store.index;

import dev.stagebatch.internal.common.Deadline;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Limits how often a warning is logged, if every request would otherwise repeat it. */
public final class LogThrottle {
  private static final Duration LOG_INTERVAL = Duration.ofMinutes(10);
  private static final int MAX_SUBJECTS = 100;

  private final Map<List<Object>, Deadline> mutedUntil = new HashMap<>();

  /** Creates a throttle with no muted subjects. */
  public LogThrottle() {}

  /** Returns whether to log about the subject, and if so mutes the subject for a while. */
  public synchronized boolean isDue(Object... subject) {
    mutedUntil.values().removeIf(Deadline::hasPassed);
    return mutedUntil.size() < MAX_SUBJECTS
        && mutedUntil.putIfAbsent(List.of(subject), Deadline.after(LOG_INTERVAL)) == null;
  }
}
