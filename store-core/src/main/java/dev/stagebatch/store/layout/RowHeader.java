package dev.stagebatch.store.layout;

import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.resource.ResourceContent;

/** All that a write needs to know about a stored resource, however large it is. */
public record RowHeader(long version, Digest valueDigest, Digest refsDigest) {
  public static RowHeader of(long version, ResourceContent content) {
    return new RowHeader(version, content.value().digest(), content.refsDigest());
  }

  public boolean holds(ResourceContent content) {
    return valueDigest.equals(content.value().digest()) && refsDigest.equals(content.refsDigest());
  }
}
