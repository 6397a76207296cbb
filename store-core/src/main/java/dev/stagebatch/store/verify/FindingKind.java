package dev.stagebatch.store.verify;

/** What can be wrong with a store. */
public enum FindingKind {
  /**
   * A resource or a store's own record is lost or unreadable, or a value does not match its digest.
   */
  DAMAGED("damaged", false),
  DANGLING_REFERENCE("dangling reference", false),
  LINK("link", true),
  INDEX("index", true),
  /** Resources share a value of a unique key, and are not listed as duplicates. */
  DUPLICATE("duplicate", true),
  HISTORY("history", true),
  /** A large value or list of references belongs to no row. */
  LEFTOVER("leftover", true);

  private final String label;
  private final boolean isRepairable;

  FindingKind(String label, boolean isRepairable) {
    this.label = label;
    this.isRepairable = isRepairable;
  }

  public String label() {
    return label;
  }

  /** Tells whether it can be put right without changing a resource. */
  public boolean isRepairable() {
    return isRepairable;
  }
}
