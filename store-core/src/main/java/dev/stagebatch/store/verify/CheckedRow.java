package dev.stagebatch.store.verify;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.resource.Content;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.layout.Rows;
import java.util.List;
import java.util.Optional;

/** A present or past row whose value and references have been found to match their digests. */
record CheckedRow(Row row, String json, List<ResourceKey> refs) {
  /** Returns nothing if the stored row is damaged. */
  static Optional<CheckedRow> of(Rows rows, ResourceKey key, byte[] stored) {
    return Decoding.attempt(
            () -> {
              Row row = new Row(rows, key, stored);
              return new CheckedRow(row, row.json(), row.refs());
            })
        .filter(checked -> Decoding.attempt(checked::matchesDigests).orElse(false));
  }

  ResourceKey key() {
    return row.key();
  }

  long version() {
    return row.version();
  }

  private boolean matchesDigests() {
    return row.head().holds(Content.of(JsonText.of(json), refs));
  }
}
