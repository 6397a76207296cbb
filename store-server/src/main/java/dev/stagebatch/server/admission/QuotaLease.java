package dev.stagebatch.server.admission;

import dev.stagebatch.internal.common.Deadline;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The quota amounts that one request holds. Closing releases them all. Not thread-safe. */
public final class QuotaLease implements AutoCloseable {
  private final List<Runnable> releases = new ArrayList<>(3);

  public void onClose(Runnable release) {
    releases.add(release);
  }

  boolean tryTake(Quota quota, int amount) {
    return quota.tryTake(amount) && releases.add(() -> quota.release(amount));
  }

  /** Takes one unit without waiting. Returns false if none is free or other requests are queued. */
  boolean tryTakeFairly(Quota quota) {
    return quota.tryTake(1, Deadline.after(Duration.ZERO)) && releases.add(() -> quota.release(1));
  }

  /** Takes the amount without waiting, or throws to refuse the request. */
  void take(Quota quota, int amount) {
    if (!tryTake(quota, amount)) {
      throw quota.full();
    }
  }

  /** Waits for the amount, capped at the quota's capacity. Refuses the request at the deadline. */
  void await(Quota quota, long amount, Deadline deadline) {
    int capped = (int) Math.min(amount, quota.capacity());
    if (!quota.tryTake(capped, deadline)) {
      throw quota.full();
    }
    releases.add(() -> quota.release(capped));
  }

  @Override
  public void close() {
    releases.forEach(Runnable::run);
    releases.clear();
  }
}
