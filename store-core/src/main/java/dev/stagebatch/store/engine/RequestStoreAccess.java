package dev.stagebatch.store.engine;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.resource.ExportSelection;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.rules.Exporter;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.HugeValuePermits;
import dev.stagebatch.store.storage.Snapshot;
import java.io.OutputStream;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.LongFunction;

/**
 * What one request needs to read and write its store. Only {@link #readMetered} and {@link
 * #readPage} may load the values of resources, because only they bound the memory that this takes.
 *
 * @param queueTimeout how long the request may wait for the store's lock or for server capacity
 */
record RequestStoreAccess(Engine engine, String storeName, Duration queueTimeout, Caller caller) {
  /**
   * How long an export waits for {@link HugeValuePermits}. The wait is long, because an export that
   * has begun can no longer be refused, only cut short.
   */
  private static final Duration EXPORT_PERMIT_TIMEOUT = Duration.ofMinutes(1);

  EngineSettings settings() {
    return engine.settings;
  }

  /** Returns the deadline for a wait that starts at this moment. */
  Deadline deadline() {
    return Deadline.after(queueTimeout);
  }

  /** Waits until the condition holds. Returns false if the wait ends or is cancelled first. */
  boolean await(Deadline deadline, BooleanSupplier condition) {
    return engine.await(storeName, deadline, () -> caller.isCancelled() || condition.getAsBoolean())
        && !caller.isCancelled();
  }

  <R> R write(Function<WriteTransaction, R> work) {
    return write(queueTimeout, work);
  }

  <R> R write(Duration timeout, Function<WriteTransaction, R> work) {
    return engine.queue(storeName).writes().run(Deadline.after(timeout), work);
  }

  <R> R readSmall(Function<RowReader, R> work) {
    return engine.storage.read(
        snapshot -> work.apply(rowsIn(snapshot, HugeValuePermits.UNLIMITED)));
  }

  <R> R readDurable(Deadline deadline, Function<RowReader, R> work) {
    return engine.storage.readDurable(
        deadline, snapshot -> work.apply(rowsIn(snapshot, HugeValuePermits.UNLIMITED)));
  }

  /** Like {@link #readMetered}, but first waits for a {@link LargeReadPermitKind#PAGE} permit. */
  <R> R readPage(Function<RowReader, R> work) {
    caller.await(LargeReadPermitKind.PAGE);
    return readMetered(work);
  }

  <R> R readMetered(Function<RowReader, R> work) {
    return PermitAcquiringSnapshot.read(
        engine.storage,
        caller,
        engine.settings.thresholds(),
        snapshot -> {
          HugeValuePermits.Reservation reservation = engine.hugeValues.forRead(queueTimeout);
          try {
            R result = work.apply(rowsIn(snapshot, reservation));
            caller.afterResult(reservation::close);
            return result;
          } catch (RuntimeException | Error e) {
            reservation.close();
            throw e;
          }
        });
  }

  void export(ExportSelection selection, LongFunction<OutputStream> target) {
    engine.storage.read(
        snapshot -> {
          try (HugeValuePermits.Reservation reservation =
              engine.hugeValues.forRead(EXPORT_PERMIT_TIMEOUT)) {
            new Exporter(rowsIn(snapshot, reservation), selection).writeTo(target);
            return true;
          }
        });
  }

  private RowReader rowsIn(Snapshot snapshot, HugeValuePermits.Reservation reservation) {
    return new RowReader(snapshot, storeName, engine.settings.thresholds(), reservation);
  }
}
