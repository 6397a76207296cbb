package dev.stagebatch.simulation.model;

import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** A store at one version. The map is never changed. */
public record State(long version, NavigableMap<String, Stored> resources) {
  static State empty(long version) {
    return new State(version, new TreeMap<>());
  }

  public Optional<Stored> find(String key) {
    return Optional.ofNullable(resources.get(key));
  }

  /** Returns the version of a resource, or 0 if it is absent. */
  public long versionOf(String key) {
    return find(key).map(Stored::version).orElse(0L);
  }

  public NavigableMap<String, Stored> ofType(String type) {
    return resources.subMap(type + "/", true, type + "0", false);
  }

  public List<String> referrersOf(String key) {
    return resources.keySet().stream()
        .filter(source -> resources.get(source).item().refs().contains(key))
        .toList();
  }

  /**
   * Returns what a block sees after its own writes: their values, with the versions from before.
   */
  public State seenAfter(List<Write> writes) {
    NavigableMap<String, Stored> seen = new TreeMap<>(resources);
    for (Write write : writes) {
      seen.compute(
          write.key(),
          (key, old) -> {
            Item item = write.appliedTo(old == null ? null : old.item());
            return item == null ? null : new Stored(item, versionOf(key));
          });
    }
    return new State(version, seen);
  }

  public static String typeOf(String key) {
    return key.substring(0, key.indexOf('/'));
  }

  public static String idOf(String key) {
    return key.substring(key.indexOf('/') + 1);
  }
}
