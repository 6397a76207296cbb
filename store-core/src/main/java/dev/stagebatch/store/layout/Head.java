package dev.stagebatch.store.layout;

import dev.stagebatch.internal.bytes.Digest;
import dev.stagebatch.internal.resource.Content;

/** All that a write needs to know about a stored resource, however large it is. */
public record Head(long version, Digest valueDigest, Digest refsDigest) {
  public static Head of(long version, Content content) {
    return new Head(version, content.value().digest(), content.refsDigest());
  }

  public boolean holds(Content content) {
    return valueDigest.equals(content.value().digest()) && refsDigest.equals(content.refsDigest());
  }
}
