package dev.stagebatch.store.rules;

import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.index.IndexCatalog;

/** A batch gives out a value of a unique key that is still being built. It is not decided yet. */
public final class UniqueKeyNotReadyException extends ProblemException {
  private static final long serialVersionUID = 1;

  private final transient IndexDefinition key;

  UniqueKeyNotReadyException(IndexDefinition key) {
    super(
        ProblemCode.UNAVAILABLE,
        "The unique key "
            + key
            + " is still being built, and this batch needs it. Nothing was applied. \"stagebatch indexes\" shows the progress.");
    this.key = key;
  }

  /** Tells whether the batch would still have to wait. */
  public boolean stillHolds(IndexCatalog catalog) {
    return catalog.find(key).filter(index -> !index.isReady()).isPresent();
  }
}
