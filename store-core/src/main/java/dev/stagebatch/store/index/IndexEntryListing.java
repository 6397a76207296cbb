package dev.stagebatch.store.index;

import dev.stagebatch.Effect;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.store.layout.ResourceListing;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.storage.KeyRange;
import java.util.Arrays;
import java.util.List;

/** Lets a query scan the entries of one {@link IndexSection} of an index. */
public record IndexEntryListing(String store, Index index, IndexSection section)
    implements ResourceListing {
  @Override
  public String type() {
    return index.definition().type();
  }

  @Override
  public byte[] prefix() {
    return index.key(store).tag(section.tag).toArray();
  }

  @Override
  public byte[] tombstonePrefix() {
    return index.key(store).tag(section.tag + IndexSection.TOMBSTONE_OFFSET).toArray();
  }

  /** Returns the key range of the entries that start with the given encoded field values. */
  public KeyRange range(byte[] columns) {
    return KeyRange.startingWith(SortableBytes.joined(prefix(), columns));
  }

  @Override
  public List<byte[]> itemsOf(ResourceRow row) {
    return IndexEntries.of(index, row.key().id(), row.json()).stream()
        .filter(item -> item[0] == section.tag)
        .map(item -> Arrays.copyOfRange(item, 1, item.length))
        .toList();
  }

  @Override
  public boolean isById() {
    return (section == IndexSection.ARRAYS && index.definition().fields().size() == 1)
        || section == IndexSection.OTHER_ARRAYS;
  }

  @Override
  public boolean mayRemoveItem(Effect effect, boolean dropsLinks) {
    return effect != Effect.CREATED;
  }
}
