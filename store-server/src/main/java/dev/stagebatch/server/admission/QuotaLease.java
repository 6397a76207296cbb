package dev.stagebatch.server.admission;

import dev.stagebatch.internal.common.Deadline;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** What one request has borrowed. Closing gives it all back. For one thread at a time. */
public final class QuotaLease implements AutoCloseable {
  private final List<Runnable> releases = new ArrayList<>(3);

  public void onClose(Runnable release) {
    releases.add(release);
  }

  boolean tryTake(Quota quota, int amount) {
    return quota.tryTake(amount) && releases.add(() -> quota.give(amount));
  }

  /** Takes one at once, unless others are waiting for it. */
  boolean tryTakeInTurn(Quota quota) {
    return quota.tryTake(1, Deadline.after(Duration.ZERO)) && releases.add(() -> quota.give(1));
  }

  /** Takes the amount at once, or refuses the request. */
  void take(Quota quota, int amount) {
    if (!tryTake(quota, amount)) {
      throw quota.full();
    }
  }

  /** Waits for the amount, or for the whole quota if that is less, or refuses the request. */
  void await(Quota quota, long amount, Deadline deadline) {
    int capped = (int) Math.min(amount, quota.capacity());
    if (!quota.tryTake(capped, deadline)) {
      throw quota.full();
    }
    releases.add(() -> quota.give(capped));
  }

  @Override
  public void close() {
    releases.forEach(Runnable::run);
    releases.clear();
  }
}
