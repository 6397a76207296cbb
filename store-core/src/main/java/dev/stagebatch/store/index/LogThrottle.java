package dev.stagebatch.store.index;

import dev.stagebatch.internal.common.Deadline;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Keeps what every request would complain of from flooding the log. */
public final class LogThrottle {
  private static final Duration PAUSE = Duration.ofMinutes(10);
  private static final int SUBJECTS = 100;

  private final Map<List<Object>, Deadline> quiet = new HashMap<>();

  /** Creates a log that has said nothing. */
  public LogThrottle() {}

  /** Tells whether to speak of the subject now. */
  public synchronized boolean isDue(Object... subject) {
    quiet.values().removeIf(Deadline::hasPassed);
    return quiet.size() < SUBJECTS
        && quiet.putIfAbsent(List.of(subject), Deadline.after(PAUSE)) == null;
  }
}
