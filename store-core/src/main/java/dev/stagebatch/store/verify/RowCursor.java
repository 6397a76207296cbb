package dev.stagebatch.store.verify;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowReader;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Iterates over a store's current or past rows by resource, skipping rows with damaged keys. */
final class RowCursor {
  private final String store;
  private final Table table;
  private final EntryCursor entries;
  private final Consumer<String> onDamage;
  private @Nullable RowKey current;

  /**
   * Creates a cursor at the first row.
   *
   * @param table {@link Table#RESOURCE} or {@link Table#PAST}
   * @param onDamage receives a message for each damaged key
   */
  RowCursor(RowReader rows, Table table, VerificationListener findings, Consumer<String> onDamage) {
    this.store = rows.store();
    this.table = table;
    this.entries = EntryCursor.over(rows, table, findings);
    this.onDamage = onDamage;
    advance();
  }

  Optional<ResourceKey> resource() {
    return Optional.ofNullable(current).map(RowKey::resource);
  }

  boolean isAt(ResourceKey resource) {
    return current != null && current.resource().equals(resource);
  }

  /** Returns the version that replaced or deleted the next row, if that row is this resource's. */
  OptionalLong versionFor(ResourceKey resource) {
    return isAt(resource)
        ? OptionalLong.of(requireNonNull(current).endedBy())
        : OptionalLong.empty();
  }

  /** Returns the next row's stored bytes, and advances the cursor. */
  byte[] take() {
    byte[] stored = entries.take().value();
    advance();
    return stored;
  }

  private void advance() {
    current = null;
    while (current == null && entries.hasMore()) {
      current = DecodeFailureCatcher.attempt(() -> decode(entries.key())).orElse(null);
      if (current == null) {
        String key = HexFormat.of().formatHex(entries.take().key());
        onDamage.accept("The key %s is unreadable.".formatted(key));
      }
    }
  }

  private RowKey decode(byte[] key) {
    KeyReader in = KeyReader.within(store, key);
    RowKey decoded = new RowKey(in.resource(), table == Table.PAST ? in.number() : 0);
    KeyBuilder again = table.key(store).resource(decoded.resource());
    if (!Arrays.equals(
        key, (table == Table.PAST ? again.number(decoded.endedBy()) : again).toArray())) {
      throw new IllegalArgumentException("The key is not as it would be written.");
    }
    return decoded;
  }

  private record RowKey(ResourceKey resource, long endedBy) {}
}
