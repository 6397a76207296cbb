package dev.stagebatch.store.index;

import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.storage.KeyRange;
import java.util.Arrays;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Computes the key suffixes of a resource's index entries. A suffix, called an <em>item</em> in the
 * code, follows the prefix that all keys of the index share. The encoding is stored: never change
 * it.
 */
public final class IndexEntries {
  /** A key holds this many bytes of a field's value, then a hash, so the rest does not sort. */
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

  /** Returns the resource's index key suffixes. Each starts with an {@link IndexSection} tag. */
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

  /** Encodes the resource's value of a unique key, or null if a field is missing or an array. */
  public static byte @Nullable [] uniqueValue(IndexDefinition key, String id, String json) {
    return columns(key, id, json, false);
  }

  /**
   * Returns the key suffix of the index entry which records that several resources have this value
   * of a unique key. That happens if they had the value before the key was declared.
   */
  public static byte[] duplicateMark(byte[] uniqueValue) {
    return new KeyBuilder().tag(IndexSection.DUPLICATES.tag).raw(uniqueValue).toArray();
  }

  private static byte @Nullable [] columns(
      IndexDefinition index, String id, String json, boolean mayBeMissing) {
    KeyBuilder columns = new KeyBuilder();
    for (FieldDefinition field : index.fields()) {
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
