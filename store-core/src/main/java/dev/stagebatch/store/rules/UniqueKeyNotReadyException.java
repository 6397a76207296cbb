package dev.stagebatch.store.rules;

import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.index.IndexCatalog;

/** Signals that a batch cannot be decided yet, because a unique key it needs is being built. */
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

  /** Returns whether the unique key is still being built. */
  public boolean isStillBuilding(IndexCatalog catalog) {
    return catalog.find(key).filter(index -> !index.isReady()).isPresent();
  }
}
