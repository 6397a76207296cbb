package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.Limits;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Finds what hangs on a resource, level by level, and deletes it all. */
final class CascadingDelete {
  private final ResourceKey root;
  private final Set<String> dependents = new LinkedHashSet<>();
  private final Map<String, ResourceType<?>> types = new HashMap<>();

  CascadingDelete(ResourceType<?> type, String id, List<ResourceType<?>> dependentTypes) {
    root = type.key(id);
    types.put(type.name(), type);
    for (ResourceType<?> dependent : dependentTypes) {
      dependents.add(dependent.name());
      types.put(dependent.name(), dependent);
    }
  }

  long delete(Transaction tx) {
    boolean exists = tx.find(type(root.type()).asIds(), root.id()).isPresent();
    Set<ResourceKey> found = new LinkedHashSet<>(List.of(root));
    List<ResourceKey> level = List.of(root);
    while (!level.isEmpty()) {
      level = referrers(tx, level).stream().filter(found::add).toList();
    }
    if (!exists) {
      found.remove(root);
    }
    // Only now, since each query has to look through the block's own changes.
    BatchRequest.Builder deletes = BatchRequest.builder();
    found.forEach(key -> deletes.delete(type(key.type()), key.id()));
    tx.apply(deletes.build());
    return found.size();
  }

  private List<ResourceKey> referrers(Transaction tx, List<ResourceKey> level) {
    List<ResourceKey> referrers = new ArrayList<>();
    for (int from = 0; from < level.size(); from += Limits.IN_VALUES) {
      List<ResourceKey> targets =
          level.subList(from, Math.min(level.size(), from + Limits.IN_VALUES));
      for (String name : dependents) {
        ResourceType<String> ids = type(name).asIds();
        tx.query(Query.of(ids).referencingAny(targets)).map(ids::key).forEach(referrers::add);
      }
    }
    return referrers;
  }

  private ResourceType<?> type(String name) {
    return requireNonNull(types.get(name));
  }
}
