package dev.stagebatch.internal.resource;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.CompactJson;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * The value and the references that a write stores for a resource.
 *
 * @param refs the references, sorted and without duplicates
 * @param refsDigest the hash of the references, or zero if there are none
 */
public record ResourceContent(CompactJson value, List<ResourceKey> refs, Digest refsDigest) {
  public static ResourceContent of(CompactJson value, List<ResourceKey> references) {
    Set<ResourceKey> sorted = new TreeSet<>(ResourceKeys.ORDER); // immune to hash collisions
    sorted.addAll(references);
    List<ResourceKey> refs = List.copyOf(sorted);
    if (refs.size() > Limits.REFERENCES) {
      throw new IllegalArgumentException(
          "A resource may have at most 10,000 references, not " + refs.size() + ".");
    }
    if (refs.isEmpty()) {
      return new ResourceContent(value, refs, Digest.ZERO);
    }
    BytesOut bytes = new BytesOut();
    refs.forEach(bytes::key);
    return new ResourceContent(value, refs, bytes.hash());
  }

  public int size() {
    int size = value.bytes();
    for (ResourceKey ref : refs) {
      size += ResourceKeys.size(ref);
    }
    return size;
  }
}
