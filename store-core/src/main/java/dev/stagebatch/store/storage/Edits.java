package dev.stagebatch.store.storage;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.resource.Content;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Rows to write together. Links are dropped before they are added; no other row occurs twice. */
public record Edits(
    List<Put> puts,
    List<ResourceKey> deletes,
    List<Link> droppedLinks,
    List<Link> addedLinks,
    List<Removal> removals,
    List<BatchRow> batches,
    List<String> forgottenBatches,
    List<StoreState> states) {

  /** Returns edits whose lists are empty and can be added to. At most one state may be added. */
  public static Edits empty() {
    return new Edits(
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>(),
        new ArrayList<>());
  }

  /** A resource to insert if it is new, or else to replace. */
  public record Put(ResourceKey key, long version, Content content, boolean isNew) {}

  /**
   * A note that a resource is gone or, if there is a target, that its link to the target is. It
   * replaces an earlier note on the same.
   */
  public record Removal(@Nullable ResourceKey target, ResourceKey key, long version, long time) {}
}
