package dev.stagebatch.server.admission;

import dev.stagebatch.internal.limits.Deadline;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** What one request has borrowed. Closing gives it all back. For one thread at a time. */
public final class Lease implements AutoCloseable {
  private final List<Loan> loans = new ArrayList<>(3);

  private record Loan(Quota quota, int amount) {}

  boolean tryTake(Quota quota, int amount) {
    return quota.tryTake(amount) && loans.add(new Loan(quota, amount));
  }

  /** Takes one at once, unless others are waiting for it. */
  boolean tryTakeInTurn(Quota quota) {
    return quota.tryTake(1, Deadline.after(Duration.ZERO)) && loans.add(new Loan(quota, 1));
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
    loans.add(new Loan(quota, capped));
  }

  @Override
  public void close() {
    for (Loan loan : loans) {
      loan.quota.give(loan.amount);
    }
    loans.clear();
  }
}
