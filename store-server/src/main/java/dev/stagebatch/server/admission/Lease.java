package dev.stagebatch.server.admission;

import dev.stagebatch.internal.limits.Deadline;
import java.util.ArrayList;
import java.util.List;

/** What one request has borrowed. Closing gives it all back. For one thread at a time. */
public final class Lease implements AutoCloseable {
  private final List<Loan> loans = new ArrayList<>(3);

  private record Loan(Lane lane, int amount) {}

  boolean tryTake(Lane lane, int amount) {
    return lane.tryTake(amount) && loans.add(new Loan(lane, amount));
  }

  /** Takes the amount at once, or refuses the request. */
  void take(Lane lane, int amount) {
    if (!tryTake(lane, amount)) {
      throw lane.full();
    }
  }

  /** Waits for the amount, or for the whole lane if that is less, or refuses the request. */
  void await(Lane lane, long amount, Deadline deadline) {
    int capped = (int) Math.min(amount, lane.capacity());
    if (!lane.tryTake(capped, deadline)) {
      throw lane.full();
    }
    loans.add(new Loan(lane, capped));
  }

  @Override
  public void close() {
    for (Loan loan : loans) {
      loan.lane.give(loan.amount);
    }
    loans.clear();
  }
}
