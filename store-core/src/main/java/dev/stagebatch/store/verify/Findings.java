package dev.stagebatch.store.verify;

import dev.stagebatch.store.index.CatalogWriter;
import java.util.function.Consumer;

/** Takes what the check of one store finds. */
interface Findings {
  /** Takes a finding that no single edit puts right. */
  void report(FindingKind kind, String detail);

  /** Takes a finding, and the edit that puts it right. */
  void report(FindingKind kind, String detail, Consumer<CatalogWriter> remedy);

  /** Hears that one more stored entry has been read. */
  void passEntry();
}
