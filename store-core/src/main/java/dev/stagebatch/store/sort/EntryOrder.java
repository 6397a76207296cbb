package dev.stagebatch.store.sort;

import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.store.storage.KeyRange;
import java.util.Comparator;

/** A sort order that gives the same result for entry objects and {@link PackedEntry} bytes. */
public final class EntryOrder implements Comparator<SortEntry<?>> {
  public static final EntryOrder BY_KEY =
      new EntryOrder(
          (a, b) -> ResourceKeys.ORDER.compare(a.key(), b.key()), PackedEntry::compareKeys);
  public static final EntryOrder BY_INDEX =
      new EntryOrder((a, b) -> Long.compare(a.index(), b.index()), PackedEntry::compareIndexes);
  public static final EntryOrder BY_RANK =
      new EntryOrder(
          (a, b) -> KeyRange.ORDER.compare(a.rank(), b.rank()), PackedEntry::compareRanks);

  private final Comparator<SortEntry<?>> unpacked;
  final Comparator<byte[]> packed;

  private EntryOrder(Comparator<SortEntry<?>> unpacked, Comparator<byte[]> packed) {
    this.unpacked = unpacked;
    this.packed = packed;
  }

  public EntryOrder then(EntryOrder next) {
    return new EntryOrder(unpacked.thenComparing(next.unpacked), packed.thenComparing(next.packed));
  }

  @Override
  public int compare(SortEntry<?> a, SortEntry<?> b) {
    return unpacked.compare(a, b);
  }
}
