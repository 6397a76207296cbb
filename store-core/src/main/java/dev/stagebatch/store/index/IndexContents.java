package dev.stagebatch.store.index;

import dev.stagebatch.internal.field.SortableBytes;

/**
 * The kinds of entry that an index has ever had. A query skips the key ranges of all other kinds,
 * so that it usually reads a single range.
 *
 * @param sections a bit for each {@link IndexSection}
 * @param arrays in a multi-field index, a bit for each field that has held a resource's one array
 * @param scalars in a multi-field index, a bit for each field that has had a value in {@link
 *     IndexSection#VALUES}
 */
public record IndexContents(int sections, int arrays, int scalars) {

  public static final IndexContents NONE = new IndexContents(0, 0, 0);

  public static IndexContents of(IndexSection section) {
    return new IndexContents(1 << section.tag, 0, 0);
  }

  /** Returns the kind of one entry, given its key suffix from {@link IndexEntries}. */
  public static IndexContents of(Index index, byte[] item) {
    IndexSection section = IndexSection.of(item);
    int fields = index.definition().fields().size();
    if (fields > 1 && (section == IndexSection.ELEMENTS || section == IndexSection.ARRAYS)) {
      return new IndexContents(1 << section.tag, 1 << (item[1] - 1), 0);
    }
    int scalars = 0;
    if (fields > 1 && section == IndexSection.VALUES) {
      for (int field = 0, at = 1; field < fields; field++, at++) {
        scalars |= item[at] == SortableBytes.missing()[0] ? 0 : 1 << field;
        while (item[at] != 0) {
          at++;
        }
      }
    }
    return new IndexContents(1 << section.tag, 0, scalars);
  }

  public boolean hasArraysIn(int field) {
    return (arrays & (1 << field)) != 0;
  }

  public boolean hasScalarsIn(int field) {
    return (scalars & (1 << field)) != 0;
  }

  public boolean includes(IndexContents other) {
    return plus(other).equals(this);
  }

  IndexContents plus(IndexContents other) {
    return new IndexContents(
        sections | other.sections, arrays | other.arrays, scalars | other.scalars);
  }
}
