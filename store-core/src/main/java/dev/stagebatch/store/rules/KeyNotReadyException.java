package dev.stagebatch.store.rules;

import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.protocol.Code;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.index.Catalog;

/** A batch gives out a value of a unique key that is still being built. It is not decided yet. */
public final class KeyNotReadyException extends ProblemException {
  private static final long serialVersionUID = 1;

  private final transient IndexDefinition key;

  KeyNotReadyException(IndexDefinition key) {
    super(
        Code.UNAVAILABLE,
        "The unique key "
            + key
            + " is still being built, and this batch needs it. Nothing was applied. \"stagebatch indexes\" shows the progress.");
    this.key = key;
  }

  /** Tells whether the batch would still have to wait. */
  public boolean stillHolds(Catalog catalog) {
    return catalog.find(key).filter(index -> !index.isReady()).isPresent();
  }
}
