package dev.stagebatch.contract.support;

import dev.stagebatch.Field;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import java.util.List;

/** The suite's resource: a number, and references to other items. */
public record Item(String id, long n, List<String> refs) {
  public static final ResourceType<Item> ITEM =
      ResourceType.of("item", Item.class, Item::id)
          .referencesAll(
              item -> item.refs.stream().map(id -> new ResourceKey("item", id)).toList());

  public static final Field<Long> N = Field.of("n", Long.class);

  public static Item item(String id, long n, String... refs) {
    return new Item(id, n, List.of(refs));
  }

  public Item plus(long amount) {
    return new Item(id, n + amount, refs);
  }
}
