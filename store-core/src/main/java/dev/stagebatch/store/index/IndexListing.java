package dev.stagebatch.store.index;

import dev.stagebatch.Effect;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.store.layout.ResourceListing;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.storage.KeyRange;
import java.util.Arrays;
import java.util.List;

/** One section of an index. */
public record IndexListing(String store, Index index, IndexSection section)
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
  public byte[] removalPrefix() {
    return index.key(store).tag(section.tag + IndexSection.NOTES).toArray();
  }

  /** Returns the keys of the items that start with these values. */
  public KeyRange span(byte[] columns) {
    return KeyRange.startingWith(SortableBytes.joined(prefix(), columns));
  }

  @Override
  public List<byte[]> itemsOf(ResourceRow row) {
    return IndexEntries.of(index.definition(), row.key().id(), row.json()).stream()
        .filter(item -> item[0] == section.tag)
        .map(item -> Arrays.copyOfRange(item, 1, item.length))
        .toList();
  }

  @Override
  public boolean isById() {
    return section == IndexSection.ARRAYS || section == IndexSection.OTHER_ARRAYS;
  }

  @Override
  public boolean mayLose(Effect effect, boolean dropsLinks) {
    return effect != Effect.CREATED;
  }
}
