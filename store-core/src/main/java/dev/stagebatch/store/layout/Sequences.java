package dev.stagebatch.store.layout;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.KeyRange;
import java.util.OptionalLong;

/** Stores the last number that each of a store's sequences has given. */
public final class Sequences {

  private Sequences() {}

  public static byte[] key(String store, String name) {
    return Table.SEQUENCE.key(store).text(name).toArray();
  }

  /** Raises the sequence by one and returns that number, or returns empty if it has no more. */
  public static OptionalLong next(RowWriter rows, String name) {
    long last = last(rows, name);
    if (last == Long.MAX_VALUE) {
      return OptionalLong.empty();
    }
    raise(rows, name, last + 1);
    return OptionalLong.of(last + 1);
  }

  /** Makes sure that the sequence gives only numbers above {@code least} from here on. */
  public static void raise(RowWriter rows, String name, long least) {
    long last = last(rows, name);
    if (least > last) {
      rows.buffer().put(key(rows.store(), name), new BytesOut(Long.BYTES).int64(least).toArray());
      if (last == 0) {
        // A store is listed only if it has counters, which it lacks before its first commit.
        rows.buffer().put(StoreCounters.key(rows.store()), rows.counters().toBytes());
      }
    }
  }

  public static long count(RowReader rows) {
    return rows.snapshot().count(rangeOf(rows));
  }

  /** Iterates over the sequences by name, as the operations that restore them. */
  public static Iterable<Op.RaiseSequence> all(RowReader rows) {
    return ChunkedReads.walk(
        rangeOf(rows),
        rows.thresholds(),
        Threshold.CHUNK_ROWS,
        (range, limit) ->
            rows.snapshot()
                .first(
                    range,
                    limit,
                    entry ->
                        new Op.RaiseSequence(
                            KeyReader.within(rows.store(), entry.key()).text(),
                            new BytesIn(entry.value()).int64())),
        sequence -> key(rows.store(), sequence.key().id()));
  }

  private static long last(RowReader rows, String name) {
    byte[] stored = rows.snapshot().get(key(rows.store(), name));
    return stored == null ? 0 : new BytesIn(stored).int64();
  }

  private static KeyRange rangeOf(RowReader rows) {
    return Table.SEQUENCE.key(rows.store()).range();
  }
}
