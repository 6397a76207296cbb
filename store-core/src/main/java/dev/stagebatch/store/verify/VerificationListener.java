package dev.stagebatch.store.verify;

import dev.stagebatch.store.index.IndexWriter;
import java.util.function.Consumer;

/** Receives the findings and the progress of one store's verification. */
interface VerificationListener {
  /**
   * Reports a finding that comes without a repairing edit. {@link StoreRepair} mends a broken
   * history by truncating it, and cannot mend a damaged resource or a dangling reference.
   */
  void report(FindingKind kind, String detail);

  /** Reports a finding, together with the edit that repairs it. */
  void report(FindingKind kind, String detail, Consumer<IndexWriter> remedy);

  void entryRead();
}
