package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;
import java.util.List;
import java.util.Map;

/** A view of one store's resources at one version. */
public interface ResourcesAtVersion {
  long version();

  /** Returns the rows of the resources that exist at this view's version. */
  Map<ResourceKey, ResourceRow> find(List<ResourceKey> keys);

  /** Like {@link #find}, but given the keys' current rows, so that it need not read those again. */
  Map<ResourceKey, ResourceRow> rowsAtVersion(
      List<ResourceKey> keys, Map<ResourceKey, ResourceRow> present);
}
