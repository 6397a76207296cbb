package dev.stagebatch;

import dev.stagebatch.internal.binding.FieldUse;
import dev.stagebatch.internal.field.SortKey;

/** A sort order for a query, created by {@link Field#ascending} or {@link Field#descending}. */
public final class Ordering {
  private final Field<?> field;
  private final boolean descending;

  Ordering(Field<?> field, boolean descending) {
    this.field = field;
    this.descending = descending;
  }

  @Override
  public String toString() {
    return field + (descending ? " descending" : "");
  }

  SortKey boundTo(ResourceType<?> type) {
    return new SortKey(field.boundTo(type, FieldUse.ORDER).path(), descending);
  }
}
