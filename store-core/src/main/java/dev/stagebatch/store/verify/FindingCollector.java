package dev.stagebatch.store.verify;

import dev.stagebatch.store.index.IndexWriter;
import java.util.function.Consumer;

/** Takes what the check of one store finds. */
interface FindingCollector {
  /** Takes a finding that no single edit puts right. */
  void report(FindingKind kind, String detail);

  /** Takes a finding, and the edit that puts it right. */
  void report(FindingKind kind, String detail, Consumer<IndexWriter> remedy);

  /** Hears that one more stored entry has been read. */
  void passEntry();
}
