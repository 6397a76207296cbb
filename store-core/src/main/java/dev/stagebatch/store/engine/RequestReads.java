package dev.stagebatch.store.engine;

import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.rules.SnapshotReader;
import dev.stagebatch.store.storage.HugeValues;
import dev.stagebatch.store.storage.Snapshot;
import java.io.OutputStream;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.LongFunction;

/** The ways in which one request reads its store. Only a metered read may load values. */
record RequestReads(Engine engine, String store, Duration patience, Caller caller) {
  /** An export that has begun cannot be refused, only cut short. */
  private static final Duration EXPORT_PATIENCE = Duration.ofMinutes(1);

  <R> R small(Function<Rows, R> work) {
    return engine.storage.read(snapshot -> work.apply(rowsIn(snapshot, HugeValues.UNLIMITED)));
  }

  <R> R durable(Deadline deadline, Function<Rows, R> work) {
    return engine.storage.readDurable(
        deadline, snapshot -> work.apply(rowsIn(snapshot, HugeValues.UNLIMITED)));
  }

  /** A metered read that is known to need room for a page. */
  <R> R page(Function<Rows, R> work) {
    caller.await(Room.PAGE);
    return metered(work);
  }

  <R> R metered(Function<Rows, R> work) {
    return MeteredSnapshot.read(
        engine.storage,
        caller,
        engine.settings.thresholds(),
        snapshot -> {
          HugeValues.Reservation reservation = engine.hugeValues.forRead(patience);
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
          try (HugeValues.Reservation reservation = engine.hugeValues.forRead(EXPORT_PATIENCE)) {
            SnapshotReader.export(rowsIn(snapshot, reservation), target);
            return true;
          }
        });
  }

  private Rows rowsIn(Snapshot snapshot, HugeValues.Reservation reservation) {
    return new Rows(snapshot, store, engine.settings.thresholds(), reservation);
  }
}
