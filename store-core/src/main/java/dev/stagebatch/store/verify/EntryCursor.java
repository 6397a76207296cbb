package dev.stagebatch.store.verify;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.storage.KeyValue;
import java.util.Iterator;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Iterates over raw entries. Unlike a scan, it allows other reads between two entries. */
final class EntryCursor {
  private final Iterator<KeyValue> entries;
  private final VerificationListener findings;
  private @Nullable KeyValue current;

  private EntryCursor(
      RowReader rows,
      Table table,
      VerificationListener findings,
      Function<KeyValue, KeyValue> copy) {
    this.findings = findings;
    this.entries =
        ChunkedReads.walk(
                table.key(rows.store()).range(),
                rows.thresholds(),
                Threshold.CHUNK_ROWS,
                (range, limit) -> rows.snapshot().first(range, limit, copy),
                KeyValue::key)
            .iterator();
    this.current = entries.hasNext() ? entries.next() : null;
  }

  /** Opens a cursor on a store's entries in a table. For {@link Table#LARGE}, reads only keys. */
  static EntryCursor over(RowReader rows, Table table, VerificationListener findings) {
    return new EntryCursor(
        rows,
        table,
        findings,
        entry -> {
          byte[] value = table == Table.LARGE ? RowWriter.NOTHING : entry.value();
          return KeyValue.of(entry.key(), () -> value);
        });
  }

  boolean hasMore() {
    return current != null;
  }

  /** Returns the key of the entry that {@link #take} would return. */
  byte[] key() {
    return requireNonNull(current).key();
  }

  KeyValue take() {
    KeyValue taken = requireNonNull(current);
    current = entries.hasNext() ? entries.next() : null;
    findings.entryRead();
    return taken;
  }
}
