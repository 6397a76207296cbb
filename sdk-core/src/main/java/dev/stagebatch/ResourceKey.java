package dev.stagebatch;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;

/**
 * Identifies one resource in a store by its type name and id. Ids are opaque and case-sensitive.
 *
 * @param type 1 to 64 ASCII letters, digits, {@code _}, {@code -} or {@code .}, starting with a
 *     letter or digit
 * @param id 1 to 1,024 UTF-8 bytes, without NUL or unpaired surrogates
 */
public record ResourceKey(String type, String id) {
  /** Creates a key, or throws {@link IllegalArgumentException} if the type or id is invalid. */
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
