package dev.stagebatch.store.memory;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.internal.resource.Keys;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A composite key, ordered as a database orders the columns of an index. */
record Address(String scopeType, String scopeId, String type, String id) {
  static final Comparator<Address> ORDER =
      Comparator.comparing(Address::scopeType)
          .thenComparing(Address::scopeId)
          .thenComparing(Address::type)
          .thenComparing(Address::id, Keys.ID_ORDER);

  /** Addresses a resource or, within the scope of a target, its link to that target. */
  static Address of(@Nullable ResourceKey target, ResourceKey key) {
    return of(target, key.type(), key.id());
  }

  static Address of(@Nullable ResourceKey target, String type, String id) {
    return target == null
        ? new Address("", "", type, id)
        : new Address(target.type(), target.id(), type, id);
  }

  /** Returns the rows that lie within the range's target, type and ids. */
  static <V> Collection<V> within(Table<Address, V> table, Range range) {
    Address first = of(range.referencing(), range.type(), range.firstId());
    Address end =
        range
            .endId()
            .map(id -> of(range.referencing(), range.type(), id))
            .orElseGet(() -> of(range.referencing(), range.type() + " ", ""));
    return ORDER.compare(first, end) < 0 ? table.rows().subMap(first, end).values() : List.of();
  }
}
