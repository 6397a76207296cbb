package dev.stagebatch.store.engine;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.rules.SnapshotReader;
import dev.stagebatch.store.storage.HugeValuePermits;
import dev.stagebatch.store.storage.Snapshot;
import java.io.OutputStream;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.LongFunction;

/** The ways in which one request reads its store. Only a metered read may load values. */
record RequestReads(Engine engine, String store, Duration queueTimeout, Caller caller) {
  /** An export that has begun cannot be refused, only cut short. */
  private static final Duration EXPORT_PERMIT_TIMEOUT = Duration.ofMinutes(1);

  <R> R small(Function<RowReader, R> work) {
    return engine.storage.read(
        snapshot -> work.apply(rowsIn(snapshot, HugeValuePermits.UNLIMITED)));
  }

  <R> R durable(Deadline deadline, Function<RowReader, R> work) {
    return engine.storage.readDurable(
        deadline, snapshot -> work.apply(rowsIn(snapshot, HugeValuePermits.UNLIMITED)));
  }

  /** A metered read that is known to need room for a page. */
  <R> R page(Function<RowReader, R> work) {
    caller.await(ReadPermit.PAGE);
    return metered(work);
  }

  <R> R metered(Function<RowReader, R> work) {
    return MeteredSnapshot.read(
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

  void export(LongFunction<OutputStream> target) {
    engine.storage.read(
        snapshot -> {
          try (HugeValuePermits.Reservation reservation =
              engine.hugeValues.forRead(EXPORT_PERMIT_TIMEOUT)) {
            SnapshotReader.export(rowsIn(snapshot, reservation), target);
            return true;
          }
        });
  }

  private RowReader rowsIn(Snapshot snapshot, HugeValuePermits.Reservation reservation) {
    return new RowReader(snapshot, store, engine.settings.thresholds(), reservation);
  }
}
