package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;
import java.util.List;
import java.util.Map;

/** One store's resources as they stood at one version. */
public interface StoreView {
  long version();

  /** Returns those of the resources that exist. */
  Map<ResourceKey, ResourceRow> find(List<ResourceKey> keys);

  /** The same, given the rows that those resources have now. One that has not changed is kept. */
  Map<ResourceKey, ResourceRow> putBack(
      List<ResourceKey> keys, Map<ResourceKey, ResourceRow> present);
}
