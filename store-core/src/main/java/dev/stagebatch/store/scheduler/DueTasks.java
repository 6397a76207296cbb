package dev.stagebatch.store.scheduler;

import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.store.layout.Agenda;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.List;

/**
 * Reads the front of a busy queue. A database keeps deleted entries for a while, and a scan has to
 * pass them all, so this mostly starts near where it last found something.
 */
final class DueTasks {
  /** A task may be committed this long after its time, and still be found at once. */
  private static final Duration LATE = Duration.ofSeconds(10);

  /** Any other is found after this. */
  private static final Duration FROM_THE_START = Duration.ofMinutes(1);

  private final Storage storage;
  private final Agenda.Queue queue;
  private final int limit;
  private Deadline restart = Deadline.after(Duration.ZERO);
  private long from;

  DueTasks(Storage storage, Agenda.Queue queue, int limit) {
    this.storage = storage;
    this.queue = queue;
    this.limit = limit;
  }

  int limit() {
    return limit;
  }

  List<Agenda.Task> dueBy(long time) {
    if (restart.hasPassed()) {
      restart = Deadline.after(FROM_THE_START);
      from = Long.MIN_VALUE;
    }
    List<Agenda.Task> due =
        storage.read(snapshot -> Agenda.between(snapshot, queue, from, time, limit));
    from = (due.isEmpty() ? time : due.get(0).time()) - LATE.toMillis();
    return due;
  }
}
