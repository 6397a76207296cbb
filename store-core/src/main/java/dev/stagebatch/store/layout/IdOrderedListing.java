package dev.stagebatch.store.layout;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.Table;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The keys that list a type's resources by id: the referrers of {@code target}, or all if null. */
public record IdOrderedListing(String store, String type, @Nullable ResourceKey target)
    implements ResourceListing {
  /** Returns the tombstone key of a resource, or of its reference to a non-null {@code target}. */
  public static byte[] tombstoneKey(String store, @Nullable ResourceKey target, ResourceKey key) {
    return SortableBytes.joined(
        new IdOrderedListing(store, key.type(), target).tombstonePrefix(),
        SortPositions.ofId(key.id()));
  }

  @Override
  public byte[] prefix() {
    return (target == null ? Table.RESOURCE.key(store) : Table.LINK.key(store).resource(target))
        .text(type)
        .toArray();
  }

  @Override
  public byte[] tombstonePrefix() {
    KeyBuilder key = Table.REMOVAL.key(store);
    return (target == null ? key.text("") : key.resource(target)).text(type).toArray();
  }

  @Override
  public List<byte[]> itemsOf(ResourceRow row) {
    return target == null || row.refs().contains(target)
        ? List.of(SortPositions.ofId(row.key().id()))
        : List.of();
  }

  @Override
  public boolean isById() {
    return true;
  }

  @Override
  public boolean mayRemoveItem(Effect effect, boolean dropsLinks) {
    return target == null ? effect == Effect.DELETED : dropsLinks;
  }
}
