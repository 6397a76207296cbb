package dev.stagebatch.store.verify;

import dev.stagebatch.internal.common.SafeText;

/**
 * One thing that is wrong with a store.
 *
 * @param detail a sentence that names the resources concerned, and holds none of their values
 */
public record Finding(String store, FindingKind kind, String detail) {
  @Override
  public String toString() {
    return "%s: %s: %s".formatted(SafeText.printable(store), kind.label(), detail);
  }
}
