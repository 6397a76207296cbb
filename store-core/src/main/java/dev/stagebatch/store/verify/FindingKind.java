package dev.stagebatch.store.verify;

/** The kinds of inconsistency or corruption that verification can find in a store. */
public enum FindingKind {
  /** A resource or the store's metadata is lost, unreadable, or does not match its digest. */
  DAMAGED("damaged", false),
  DANGLING_REFERENCE("dangling reference", false),
  LINK("link", true),
  INDEX("index", true),
  /** Several resources share a value of a unique key, but its index does not record that. */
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

  /** Returns whether this kind of finding can be repaired without changing a resource. */
  public boolean isRepairable() {
    return isRepairable;
  }
}
