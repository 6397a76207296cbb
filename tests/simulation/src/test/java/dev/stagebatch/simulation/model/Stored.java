package dev.stagebatch.simulation.model;

/** A value with the version of the commit that last changed it. */
public record Stored(Item item, long version) {
  @Override
  public String toString() {
    return item + "@" + version;
  }
}
