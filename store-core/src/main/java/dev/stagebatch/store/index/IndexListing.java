package dev.stagebatch.store.index;

import dev.stagebatch.Effect;
import dev.stagebatch.internal.field.Sortable;
import dev.stagebatch.store.layout.Listing;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.storage.Span;
import java.util.Arrays;
import java.util.List;

/** One section of an index. */
public record IndexListing(String store, Index index, Section section) implements Listing {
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
    return index.key(store).tag(section.tag + Section.NOTES).toArray();
  }

  /** Returns the keys of the items that start with these values. */
  public Span span(byte[] columns) {
    return Span.startingWith(Sortable.joined(prefix(), columns));
  }

  @Override
  public List<byte[]> itemsOf(Row row) {
    return Items.of(index.definition(), row.key().id(), row.json()).stream()
        .filter(item -> item[0] == section.tag)
        .map(item -> Arrays.copyOfRange(item, 1, item.length))
        .toList();
  }

  @Override
  public boolean isById() {
    return section == Section.ARRAYS || section == Section.OTHER_ARRAYS;
  }

  @Override
  public boolean mayLose(Effect effect, boolean dropsLinks) {
    return effect != Effect.CREATED;
  }
}
