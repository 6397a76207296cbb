package dev.stagebatch.store.index;

import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.field.FieldPath;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.storage.KeyRange;
import java.util.Arrays;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Computes a resource's <em>items</em> in an index. An item is the part of an index entry's key
 * after the index's prefix. Items are stored, so their encoding must never change.
 */
public final class IndexEntries {
  /** A value this long is truncated and followed by its hash, so it sorts only by its prefix. */
  public static final int VALUE_BYTES = 256;

  /** Limits how many array elements of one resource are indexed, to bound the cost of a write. */
  private static final int MAX_ELEMENTS = 10_000;

  private IndexEntries() {}

  /**
   * Encodes a {@link SortableBytes} value for a key. A long value becomes its start and a digest.
   */
  public static byte[] column(byte[] value) {
    if (value.length < VALUE_BYTES) {
      return SortableBytes.terminated(value);
    }
    return new KeyBuilder()
        .raw(Arrays.copyOf(value, VALUE_BYTES))
        .text(Digest.of(value, value.length).toString())
        .toArray();
  }

  /** Returns the resource's items in the index. Each starts with its section's tag. */
  public static NavigableSet<byte[]> of(IndexDefinition index, String id, String json) {
    NavigableSet<byte[]> items = new TreeSet<>(KeyRange.ORDER);
    byte[] values = columns(index, id, json, true);
    if (values != null) {
      items.add(item(IndexSection.VALUES, values, id));
      return items;
    }
    boolean isListed =
        index.fields().size() == 1
            && !index
                .fields()
                .get(0)
                .anyValue(
                    id,
                    json,
                    (value, isInArray) ->
                        items.add(item(IndexSection.ELEMENTS, column(value), id))
                            && items.size() > MAX_ELEMENTS);
    if (!isListed) {
      items.clear();
    }
    items.add(item(isListed ? IndexSection.ARRAYS : IndexSection.OTHER_ARRAYS, new byte[0], id));
    return items;
  }

  /** Returns the resource's encoded unique value, or null if a field is missing or an array. */
  public static byte @Nullable [] uniqueValue(IndexDefinition key, String id, String json) {
    return columns(key, id, json, false);
  }

  /** Returns the item that marks a unique key's value as shared by several resources. */
  public static byte[] duplicateMark(byte[] uniqueValue) {
    return new KeyBuilder().tag(IndexSection.DUPLICATES.tag).raw(uniqueValue).toArray();
  }

  private static byte @Nullable [] columns(
      IndexDefinition index, String id, String json, boolean mayBeMissing) {
    KeyBuilder columns = new KeyBuilder();
    for (FieldPath field : index.fields()) {
      byte[] value = field.singleValue(id, json);
      if (value == null || (!mayBeMissing && Arrays.equals(value, SortableBytes.missing()))) {
        return null;
      }
      columns.raw(column(value));
    }
    return columns.toArray();
  }

  private static byte[] item(IndexSection section, byte[] columns, String id) {
    return new KeyBuilder().tag(section.tag).raw(columns).text(id).toArray();
  }
}
