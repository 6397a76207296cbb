package dev.stagebatch;

import dev.stagebatch.internal.field.SortKey;

/** A field and a direction, from {@link Field#ascending} or {@link Field#descending}. */
public final class Ordering {
  private final SortKey key;

  Ordering(SortKey key) {
    this.key = key;
  }

  @Override
  public String toString() {
    return key.toString();
  }

  SortKey boundTo(ResourceType<?> type) {
    type.check(key.field());
    return key;
  }
}
