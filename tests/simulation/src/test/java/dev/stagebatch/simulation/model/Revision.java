package dev.stagebatch.simulation.model;

/** What one commit did to one resource. A null value means absent. */
public record Revision(String key, long version, Item before, Item after) {
  public String effect() {
    return effect(before, after);
  }

  /** Returns the write that takes this back, unless the resource has changed since. */
  public Write opposite(boolean isDeletedAgain) {
    return before == null
        ? new Write.Delete(key, version)
        : new Write.Put(key, before, after == null && !isDeletedAgain ? 0 : version);
  }

  static String effect(Item before, Item after) {
    return before == null ? "CREATED" : after == null ? "DELETED" : "UPDATED";
  }
}
