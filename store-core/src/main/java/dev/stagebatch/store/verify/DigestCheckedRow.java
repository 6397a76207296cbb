package dev.stagebatch.store.verify;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import java.util.List;
import java.util.Optional;

/** A current or past row whose value and references match their digests. */
record DigestCheckedRow(ResourceRow row, String json, List<ResourceKey> refs) {
  /** Decodes and checks a stored row, and returns empty if the row is damaged. */
  static Optional<DigestCheckedRow> of(RowReader rows, ResourceKey key, byte[] stored) {
    return DecodeFailureCatcher.attempt(
            () -> {
              ResourceRow row = new ResourceRow(rows, key, stored);
              return new DigestCheckedRow(row, row.json(), row.refs());
            })
        .filter(checked -> DecodeFailureCatcher.attempt(checked::matchesDigests).orElse(false));
  }

  ResourceKey key() {
    return row.key();
  }

  long version() {
    return row.version();
  }

  private boolean matchesDigests() {
    return row.header().holds(ResourceContent.of(CompactJson.of(json), refs));
  }
}
