package dev.stagebatch.store.layout;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.keys.Table;
import java.util.Optional;
import java.util.UUID;

/** A store's random identity, which is created on first request and never changes. */
public final class StoreIdentity {
  private StoreIdentity() {}

  public static byte[] key(String store) {
    return Table.IDENTITY.key(store).toArray();
  }

  public static Optional<ReadGuard.OnStore> of(RowReader rows) {
    return Optional.ofNullable(rows.snapshot().get(key(rows.store())))
        .map(stored -> new ReadGuard.OnStore(new String(stored, UTF_8)));
  }

  public static ReadGuard.OnStore makeIfAbsent(RowWriter rows) {
    if (of(rows).isEmpty()) {
      String random = UUID.randomUUID().toString().replace("-", "");
      rows.buffer().insert(key(rows.store()), random.getBytes(UTF_8));
    }
    return of(rows).orElseThrow();
  }
}
