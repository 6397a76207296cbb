package dev.stagebatch.store.storage;

import dev.stagebatch.ResourceKey;
import java.util.List;

/** A stored resource. What is large, or was not asked for, may be fetched only when it is read. */
public interface Row {
  ResourceKey key();

  long version();

  String json();

  List<ResourceKey> refs();

  /** Tells whether the value is too large to have come with the row. */
  default boolean isLarge() {
    return false;
  }

  /** What the caller is going to read besides the key and the version. */
  enum Detail {
    NONE,
    VALUE,
    REFS,
    VALUE_AND_REFS
  }
}
