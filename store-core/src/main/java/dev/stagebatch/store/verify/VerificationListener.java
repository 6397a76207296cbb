package dev.stagebatch.store.verify;

import dev.stagebatch.store.index.IndexWriter;
import java.util.function.Consumer;

/** Receives the findings and the progress of one store's verification. */
interface VerificationListener {
  /** Reports a problem that no single edit can repair. */
  void report(FindingKind kind, String detail);

  /** Reports a problem, together with the edit that repairs it. */
  void report(FindingKind kind, String detail, Consumer<IndexWriter> remedy);

  void entryRead();
}
