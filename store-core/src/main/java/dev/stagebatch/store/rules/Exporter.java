package dev.stagebatch.store.rules;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.resource.ExportSelection;
import dev.stagebatch.store.history.HistoricalView;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.ResourcesAtVersion;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.Sequences;
import dev.stagebatch.store.layout.StoreInspector;
import dev.stagebatch.store.query.QueryExecutor;
import java.io.OutputStream;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongFunction;

/** Writes an export from one snapshot, in bounded memory. */
public final class Exporter {
  private final RowReader rows;
  private final ResourcesAtVersion view;

  /** The types to export, in order, each with its number of resources at the view's version. */
  private final SortedMap<String, Long> counts = new TreeMap<>();

  /** Counts the selected resources. Throws if the version has expired or does not exist yet. */
  public Exporter(RowReader rows, ExportSelection selection) {
    this.rows = rows;
    this.view = selection.at() == null ? rows : HistoricalView.of(rows, selection.at());
    boolean hasAllTypes = selection.types().isEmpty();
    (hasAllTypes ? StoreInspector.typesAfter(rows, "") : selection.types().stream())
        .forEach(type -> counts.put(type, rows.count(type)));
    // Counting back through the later changes also finds the types that are empty by now.
    HistoricalView.forEachChange(
        rows,
        view.version(),
        (key, effect) -> {
          if (effect != Effect.UPDATED && (hasAllTypes || counts.containsKey(key.type()))) {
            counts.merge(key.type(), effect == Effect.DELETED ? 1L : -1L, Long::sum);
          }
        });
  }

  /** See {@link dev.stagebatch.internal.protocol.AdminService#export}. */
  public void writeTo(LongFunction<OutputStream> target) {
    long resources = counts.values().stream().mapToLong(Long::longValue).sum();
    JsonOut.write(
        target.apply(resources + Sequences.count(rows)),
        out -> {
          counts.keySet().forEach(type -> forEachRow(type, row -> write(out, row)));
          for (Op sequence : Sequences.all(rows)) {
            Op.write(out, sequence);
            out.newline();
          }
        });
  }

  private void forEachRow(String type, Consumer<ResourceRow> action) {
    if (view.version() == rows.version()) {
      rows.all(type).forEach(action);
    } else {
      new QueryExecutor(new IndexCatalog(rows), view, QuerySpec.of(type), row -> {})
          .forEachMatch(action);
    }
  }

  private void write(JsonOut out, ResourceRow row) {
    String json = row.json();
    List<ResourceKey> refs = row.refs();
    rows.reservation().close(); // lets others load huge values during a slow write
    Op.writeLine(out, row.key(), json, refs);
  }
}
