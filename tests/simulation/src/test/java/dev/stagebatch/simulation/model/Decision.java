package dev.stagebatch.simulation.model;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** The commit rules: what one batch does to one state. */
public final class Decision {
  private final State before;
  private final long version;
  private final NavigableMap<String, Stored> resources;
  private final NavigableSet<String> changed = new TreeSet<>();
  private final List<String> results = new ArrayList<>();
  private final Set<Verdict.Breach> breaches = new LinkedHashSet<>();
  private final Set<List<String>> clashes = new LinkedHashSet<>();
  private final NavigableSet<Integer> failedConditions = new TreeSet<>();
  private final boolean hasTwoExpiries;

  /** By key, the position of the last operation that wrote or removed the whole value. */
  private final Map<String, Integer> replacedAt = new TreeMap<>();

  private final Map<String, Integer> incrementedAt = new HashMap<>();
  private final Set<FallbackUse> fallbackUses = EnumSet.noneOf(FallbackUse.class);

  /** Decides the writes under the rules. If they change anything, they get that version. */
  public Decision(State before, List<Write> writes, Set<Declaration> rules, long version) {
    this.before = before;
    this.version = version;
    this.resources = new TreeMap<>(before.resources());
    for (int i = 0; i < writes.size(); i++) {
      apply(i, writes.get(i));
    }
    for (int i = 0; i < writes.size(); i++) {
      if (writes.get(i) instanceof Write.Require require && !holds(require)) {
        failedConditions.add(i);
      }
    }
    replacedAt.forEach(this::checkReferences);
    rules.stream()
        .filter(rule -> rule.role == Declaration.Role.UNIQUE_KEY)
        .forEach(this::checkUniqueKey);
    hasTwoExpiries = rules.stream().anyMatch(rule -> rules.stream().anyMatch(rule::excludes));
  }

  public Verdict verdict() {
    if (hasTwoExpiries) {
      return new Verdict.Discarded();
    } else if (!breaches.isEmpty()) {
      return new Verdict.Rejected(breaches, clashes);
    }
    return failedConditions.isEmpty()
        ? new Verdict.Applied(changesAnything() ? version : before.version(), results)
        : new Verdict.ConditionFailed(failedConditions.first());
  }

  /** Tells whether the batch is applied, and raises the store's version. */
  public boolean changesAnything() {
    return !hasTwoExpiries
        && breaches.isEmpty()
        && failedConditions.isEmpty()
        && !changed.isEmpty();
  }

  /** Returns how former paths and defaults have borne on the verdict, or on what is stored. */
  public Set<FallbackUse> fallbackUses() {
    Set<FallbackUse> uses = EnumSet.copyOf(fallbackUses);
    if (!breaches.isEmpty()) {
      uses.retainAll(Set.of(FallbackUse.CLASH_BY_FORMER_PATH, FallbackUse.CLASH_BY_DEFAULT));
    } else if (!failedConditions.isEmpty()) {
      uses.removeAll(
          Set.of(FallbackUse.INCREMENT_UNDER_FORMER_PATH, FallbackUse.INCREMENT_FROM_DEFAULT));
    }
    return uses;
  }

  State after() {
    return new State(version, resources);
  }

  /** A resource that the batch creates and deletes again leaves no change. */
  List<Revision> revisions() {
    return changed.stream()
        .map(
            key ->
                new Revision(
                    key, version, itemOf(before.resources().get(key)), itemOf(resources.get(key))))
        .filter(revision -> revision.before() != null || revision.after() != null)
        .toList();
  }

  private void apply(int index, Write write) {
    String key = write.key();
    Item old = itemOf(resources.get(key));
    Item item = write.appliedTo(old);
    if (write.expectedVersion() != null && write.expectedVersion() != before.versionOf(key)) {
      breaches.add(new Verdict.Breach(index, "VERSION_MISMATCH", key, null));
    } else if (write instanceof Write.Create && old != null) {
      breaches.add(new Verdict.Breach(index, "ALREADY_EXISTS", key, null));
    }
    if (write instanceof Write.Add add) {
      incrementedAt.put(key, index);
      if (old == null || old.plus(add.field(), add.amount()).isEmpty()) {
        failedConditions.add(index);
      }
      if (old != null && add.amount() != 0) {
        noteIncrement(add.field(), add.field().pathsHeldBy(old));
      }
    } else if (write instanceof Write.Put
        || write instanceof Write.Create
        || write instanceof Write.Assign
        || (write instanceof Write.CreateIfAbsent && old == null)
        || (write instanceof Write.Delete && old != null)) {
      replacedAt.put(key, index);
    }
    String effect = "UNCHANGED";
    if (!Objects.equals(old, item)) {
      effect = Revision.effect(old, item);
      changed.add(key);
      resources.compute(key, (same, stored) -> item == null ? null : new Stored(item, version));
    }
    results.add(key + " " + effect + " " + (item == null ? 0 : resources.get(key).version()));
  }

  private void noteIncrement(FieldSpec field, List<String> held) {
    if (held.size() > 1) {
      fallbackUses.add(FallbackUse.INCREMENT_FINDS_TWO);
    } else if (held.isEmpty() && field.orElse() != null) {
      fallbackUses.add(FallbackUse.INCREMENT_FROM_DEFAULT);
    } else if (!held.isEmpty() && !held.contains(field.path())) {
      fallbackUses.add(FallbackUse.INCREMENT_UNDER_FORMER_PATH);
    }
  }

  private boolean holds(Write.Require require) {
    Item item = itemOf(resources.get(require.key()));
    if (item == null) {
      return false;
    }
    fallbackUses.addAll(
        FallbackUse.deciding(
            change -> require.criterion().withFields(change).holdsFor(item),
            FallbackUse.REQUIRE_BY_FORMER_PATH,
            FallbackUse.REQUIRE_BY_DEFAULT));
    return require.criterion().holdsFor(item);
  }

  private void checkReferences(String key, int index) {
    if (resources.containsKey(key)) {
      resources.get(key).item().refs().stream()
          .filter(target -> !resources.containsKey(target))
          .forEach(
              target -> breaches.add(new Verdict.Breach(index, "MISSING_REFERENCE", key, target)));
    } else {
      before.referrersOf(key).stream()
          .filter(source -> !replacedAt.containsKey(source))
          .forEach(
              source -> breaches.add(new Verdict.Breach(index, "STILL_REFERENCED", key, source)));
    }
  }

  /** Whoever keeps a value holds it, or else the first to claim it. Old duplicates may stay. */
  private void checkUniqueKey(Declaration unique) {
    Map<List<?>, String> holders = new HashMap<>();
    NavigableMap<Integer, String> claims = new TreeMap<>();
    after()
        .ofType(unique.type)
        .forEach(
            (key, stored) -> {
              List<?> value = unique.valueOf(stored);
              if (value != null && value.equals(unique.valueOf(before.resources().get(key)))) {
                holders.putIfAbsent(value, key);
              } else if (value != null) {
                claims.put(replacedAt.getOrDefault(key, incrementedAt.get(key)), key);
              }
            });
    claims.forEach(
        (index, key) -> {
          String holder = holders.putIfAbsent(unique.valueOf(resources.get(key)), key);
          if (holder != null) {
            breaches.add(new Verdict.Breach(index, "ALREADY_EXISTS", key, holder));
            clashes.add(unique.sortedPaths());
            fallbackUses.addAll(
                FallbackUse.deciding(
                    change -> unique.valueOf(resources.get(key).item(), change),
                    FallbackUse.CLASH_BY_FORMER_PATH,
                    FallbackUse.CLASH_BY_DEFAULT));
          }
        });
  }

  private static Item itemOf(Stored stored) {
    return stored == null ? null : stored.item();
  }
}
