package dev.stagebatch;

import dev.stagebatch.internal.resource.StoredResource;

/**
 * Marks a view of a type that reads each resource as a {@link StoredResource}, undecoded. Such a
 * view lets a default method of the API see the stored JSON through {@code find} and {@code query},
 * which every user's wrapper already forwards.
 */
enum StoredCodec implements JsonCodec<StoredResource> {
  WITHOUT_REFS,
  /** Also fetches the references. Only {@code find} in a transaction supports this. */
  WITH_REFS;

  @Override
  public String encode(StoredResource value) {
    return value.json();
  }

  @Override
  public StoredResource decode(String json) {
    throw new UnsupportedOperationException("A stored resource cannot be made without its key.");
  }
}
