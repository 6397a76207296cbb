package dev.stagebatch;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;

/**
 * Names one resource in a store. Ids are opaque and case-sensitive.
 *
 * @param type 1 to 64 letters, digits, {@code _}, {@code -} or {@code .}
 * @param id 1 to 1,024 UTF-8 bytes, with no NUL and no lone surrogate
 */
public record ResourceKey(String type, String id) {
  /** Throws {@link IllegalArgumentException} if the type or the id is not allowed. */
  public ResourceKey {
    Limits.checkName("type name", type);
    Limits.checkResourceId(id);
  }

  /** Returns {@code type/id}, with control characters escaped so that it is safe to log. */
  @Override
  public String toString() {
    return type + "/" + SafeText.printable(id);
  }
}
