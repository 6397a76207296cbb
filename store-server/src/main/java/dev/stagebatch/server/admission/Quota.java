package dev.stagebatch.server.admission;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** A limited resource, such as threads or bytes, that requests borrow in order of arrival. */
public final class Quota {
  private final String name;
  private final int capacity;
  private final Semaphore free;

  Quota(String name, long capacity) {
    this.name = name;
    this.capacity = (int) Math.min(capacity, Integer.MAX_VALUE);
    this.free = new Semaphore(this.capacity, true);
  }

  public String name() {
    return name;
  }

  /** Returns the fraction of the quota that is in use, from 0 to 1. */
  public double usage() {
    return 1 - (double) free.availablePermits() / capacity;
  }

  int capacity() {
    return capacity;
  }

  int available() {
    return free.availablePermits();
  }

  boolean tryTake(int amount) {
    return free.tryAcquire(amount);
  }

  boolean tryTake(int amount, Deadline deadline) {
    try {
      return free.tryAcquire(amount, deadline.remaining().toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  void release(int amount) {
    free.release(amount);
  }

  ProblemException full() {
    return new ProblemException(
        ProblemCode.UNAVAILABLE,
        "The server is at its limit of %s, and did not process this request. Send it again shortly."
            .formatted(name.replace('-', ' ')));
  }
}
