package dev.stagebatch.store.verify;

import dev.stagebatch.internal.common.SafeText;

/**
 * One inconsistency or corruption that verification found in a store.
 *
 * @param detail a sentence that names the affected resources but never contains their values
 */
public record Finding(String store, FindingKind kind, String detail) {
  @Override
  public String toString() {
    return "%s: %s: %s".formatted(SafeText.printable(store), kind.label(), detail);
  }
}
