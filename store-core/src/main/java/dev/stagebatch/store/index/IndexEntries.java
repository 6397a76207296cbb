package dev.stagebatch.store.index;

import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.storage.KeyRange;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Computes the key suffixes of a resource's index entries. A suffix, called an <em>item</em> in the
 * code, follows the prefix that all keys of the index share. The encoding is stored: never change
 * it.
 *
 * <p>For example, in an index on {@code (state, tags)}, the post p1 with the state "open" and the
 * tags "a" and "b" has these entries. The 2 says that the second field holds the array.
 *
 * <pre>
 * ELEMENTS (2, "open", "a", p1)       for queries that fix the tag
 * ELEMENTS (2, "open", "b", p1)
 * ARRAYS   (2, "open", missing, p1)   for other queries, in which an array sorts as missing
 * </pre>
 *
 * <p>A single-field index omits the field's number, and its entry in {@code ARRAYS} is just the id.
 */
public final class IndexEntries {
  /** A key holds this many bytes of a field's value, then a hash, so the rest does not sort. */
  public static final int VALUE_BYTES = 256;

  /** Limits how many array elements of one resource are indexed, to bound the cost of a write. */
  private static final int MAX_ELEMENTS = 10_000;

  private static final byte[] NOTHING = {};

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
  public static NavigableSet<byte[]> of(Index index, String id, String json) {
    NavigableSet<byte[]> items = new TreeSet<>(KeyRange.ORDER);
    if (!index.definition().covers(id, json)) {
      return items;
    }
    List<FieldDefinition> fields = index.definition().fields();
    List<byte @Nullable []> values = valuesOf(fields, id, json);
    int array = values.indexOf(null);
    if (array < 0) {
      items.add(item(IndexSection.VALUES, columns(values, NOTHING), id));
      return items;
    }
    byte[] number = fields.size() == 1 ? NOTHING : arrayPrefix(array);
    FieldDefinition.ValuePredicate addAndOverflow =
        (element, isInArray) ->
            items.add(
                    item(
                        IndexSection.ELEMENTS,
                        SortableBytes.joined(number, columns(values, element)),
                        id))
                && items.size() > MAX_ELEMENTS;
    if (index.hasOldLayout()
        || values.lastIndexOf(null) != array
        || fields.get(array).anyValue(id, json, addAndOverflow)) {
      items.clear();
      items.add(item(IndexSection.OTHER_ARRAYS, NOTHING, id));
    } else {
      byte[] position =
          fields.size() == 1
              ? NOTHING
              : SortableBytes.joined(number, columns(values, SortableBytes.missing()));
      items.add(item(IndexSection.ARRAYS, position, id));
    }
    return items;
  }

  /** Returns what precedes the values in a multi-field index, if the given field holds an array. */
  public static byte[] arrayPrefix(int field) {
    return new byte[] {(byte) (field + 1)};
  }

  /**
   * Encodes the resource's value of a unique key. Returns null if the key does not bind the
   * resource, because a field is missing or an array, or because the key's condition does not
   * match.
   */
  public static byte @Nullable [] uniqueValue(IndexDefinition key, String id, String json) {
    List<byte @Nullable []> values = valuesOf(key.fields(), id, json);
    for (byte[] value : values) {
      if (value == null || Arrays.equals(value, SortableBytes.missing())) {
        return null;
      }
    }
    return key.covers(id, json) ? columns(values, NOTHING) : null;
  }

  /**
   * Returns the key suffix of the index entry which records that several resources have this value
   * of a unique key. That happens if they had the value before the key was declared.
   */
  public static byte[] duplicateMark(byte[] uniqueValue) {
    return new KeyBuilder().tag(IndexSection.DUPLICATES.tag).raw(uniqueValue).toArray();
  }

  /** Returns each field's value, or null for a field that holds an array. */
  private static List<byte @Nullable []> valuesOf(
      List<FieldDefinition> fields, String id, String json) {
    List<byte @Nullable []> values = new ArrayList<>(fields.size());
    fields.forEach(field -> values.add(field.singleValue(id, json)));
    return values;
  }

  private static byte[] columns(List<byte @Nullable []> values, byte[] forTheArray) {
    KeyBuilder columns = new KeyBuilder();
    for (byte[] value : values) {
      columns.raw(column(value == null ? forTheArray : value));
    }
    return columns.toArray();
  }

  private static byte[] item(IndexSection section, byte[] columns, String id) {
    return new KeyBuilder().tag(section.tag).raw(columns).text(id).toArray();
  }
}
