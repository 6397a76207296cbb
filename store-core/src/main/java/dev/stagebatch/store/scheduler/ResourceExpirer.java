package dev.stagebatch.store.scheduler;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.store.commit.WriteTransactionRunner;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Deletes expired resources. Every few seconds it starts an {@link ExpirySweep} for each type that
 * has an expiry. The sweeps take turns, so that a backlog in one type holds up no other.
 */
final class ResourceExpirer {

  /** After a step of a backlog, the store's own callers get this many times as long. */
  private static final int REST_FACTOR = 4;

  private static final Duration LONGEST_REST = Duration.ofSeconds(1);
  private static final TaskQueue.Queue QUEUE = TaskQueue.Queue.EXPIRY;

  private final Storage storage;
  private final Function<String, WriteTransactionRunner> writes;
  private final EngineSettings settings;
  private final StoreFailureBackoff failures;
  private final Map<ExpiringType, ExpirySweep> sweeps = new LinkedHashMap<>();
  private long lastStartNanos = System.nanoTime();
  private Duration rest = Duration.ZERO;

  private record ExpiringType(String store, String name) {}

  ResourceExpirer(
      Storage storage,
      Function<String, WriteTransactionRunner> writes,
      EngineSettings settings,
      StoreFailureBackoff failures) {
    this.storage = storage;
    this.writes = writes;
    this.settings = settings;
    this.failures = failures;
  }

  /** Takes one step of each running sweep, and returns whether any is left. Use one thread only. */
  boolean step() {
    rest = Duration.ZERO;
    if (settings.thresholds().hasElapsed(Threshold.RESOURCE_EXPIRY_MILLIS, lastStartNanos)) {
      lastStartNanos = System.nanoTime();
      expiringTypes().forEach(type -> sweeps.computeIfAbsent(type, this::sweepOf));
    }
    if (!sweeps.isEmpty()) {
      Instant now = storage.sharedTime().orElseGet(settings.clock()::instant);
      sweeps.entrySet().removeIf(each -> !goesOn(each.getKey().store, each.getValue(), now));
    }
    return !sweeps.isEmpty();
  }

  /**
   * Returns how long to wait before the next step, so that a backlog does not crowd out callers.
   */
  Duration rest() {
    return Collections.min(List.of(rest, LONGEST_REST));
  }

  /**
   * Deletes all that has expired by the given time, and returns how many. Any thread may call it.
   */
  long expireAll(Instant now) {
    long total = 0;
    long before;
    do { // again, because a deleted resource may have been the last to refer to another
      before = total;
      for (ExpiringType type : expiringTypes()) {
        ExpirySweep sweep = sweepOf(type);
        sweep.finishBuilding();
        while (!sweep.isFinished()) {
          sweep.step(now);
        }
        total += sweep.deleted();
      }
    } while (total > before);
    return total;
  }

  private boolean goesOn(String store, ExpirySweep sweep, Instant now) {
    if (failures.isPaused(store, QUEUE)) {
      return false;
    }
    return failures.isolate(
        store,
        QUEUE,
        () -> {
          Duration work = sweep.step(now);
          if (!sweep.isFinished() && !sweep.hasTheStoreToItself()) {
            rest = rest.plus(work.multipliedBy(REST_FACTOR));
          }
          return !sweep.isFinished();
        });
  }

  private ExpirySweep sweepOf(ExpiringType type) {
    return new ExpirySweep(type.store, type.name, storage, writes.apply(type.store), settings);
  }

  private List<ExpiringType> expiringTypes() {
    List<ExpiringType> types = new ArrayList<>();
    storage.read(
        snapshot ->
            TaskQueue.visit(
                snapshot,
                QUEUE,
                0,
                0,
                task -> types.add(new ExpiringType(task.store(), task.name())),
                damage -> failures.note("(unknown)", QUEUE, damage)));
    return types;
  }
}
