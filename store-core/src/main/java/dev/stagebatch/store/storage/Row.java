package dev.stagebatch.store.storage;

import dev.stagebatch.ResourceKey;
import java.util.List;

/** A stored resource. What is large, or was not asked for, may be fetched only when it is read. */
public interface Row {
  int SMALL_BYTES = 4096;

  ResourceKey key();

  long version();

  String json();

  List<ResourceKey> refs();

  /** Tells whether the value is longer than {@link #SMALL_BYTES}, or was not asked for. */
  boolean isLarge();

  /** What the caller is going to read besides the key and the version. */
  enum Detail {
    NONE,
    VALUE,
    REFS,
    VALUE_AND_REFS
  }
}
