package dev.stagebatch.store.layout;

import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.resource.ResourceContent;

/** A row's version and digests, which let a write compare content without loading the value. */
public record RowVersionAndDigests(long version, Digest valueDigest, Digest refsDigest) {
  public static RowVersionAndDigests of(long version, ResourceContent content) {
    return new RowVersionAndDigests(version, content.value().digest(), content.refsDigest());
  }

  public boolean holds(ResourceContent content) {
    return valueDigest.equals(content.value().digest()) && refsDigest.equals(content.refsDigest());
  }
}
