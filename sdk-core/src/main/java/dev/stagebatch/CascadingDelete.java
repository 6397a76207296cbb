package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.Limits;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Deletes a resource and, searching breadth first, all that refer to it directly or not. */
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
    boolean exists =
        tx.find(type(root.type()).asStored(StoredCodec.WITHOUT_REFS), root.id()).isPresent();
    Set<ResourceKey> toDelete = new LinkedHashSet<>(List.of(root));
    List<ResourceKey> level = List.of(root);
    while (!level.isEmpty()) {
      level = referrers(tx, level).stream().filter(toDelete::add).toList();
    }
    if (!exists) {
      toDelete.remove(root);
    }
    // Delete after all queries: each one searches the pending writes, so deletes would slow it.
    BatchRequest.Builder deletes = BatchRequest.builder();
    toDelete.forEach(key -> deletes.delete(type(key.type()), key.id()));
    tx.apply(deletes.build());
    return toDelete.size();
  }

  private List<ResourceKey> referrers(Transaction tx, List<ResourceKey> level) {
    List<ResourceKey> referrers = new ArrayList<>();
    for (int from = 0; from < level.size(); from += Limits.IN_VALUES) {
      List<ResourceKey> targets =
          level.subList(from, Math.min(level.size(), from + Limits.IN_VALUES));
      for (String name : dependents) {
        tx.query(Query.of(type(name).asStored(StoredCodec.WITHOUT_REFS)).referencingAny(targets))
            .forEach(found -> referrers.add(found.key()));
      }
    }
    return referrers;
  }

  private ResourceType<?> type(String name) {
    return requireNonNull(types.get(name));
  }
}
