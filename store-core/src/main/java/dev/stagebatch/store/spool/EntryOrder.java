package dev.stagebatch.store.spool;

import dev.stagebatch.internal.resource.Keys;
import dev.stagebatch.store.storage.Span;
import java.util.Comparator;

/** An order of entries, which is the same whether they are {@link Packed} or not. */
public final class EntryOrder implements Comparator<Entry<?>> {
  public static final EntryOrder BY_KEY =
      new EntryOrder((a, b) -> Keys.ORDER.compare(a.key(), b.key()), Packed::compareKeys);
  public static final EntryOrder BY_INDEX =
      new EntryOrder((a, b) -> Long.compare(a.index(), b.index()), Packed::compareIndexes);
  public static final EntryOrder BY_RANK =
      new EntryOrder((a, b) -> Span.ORDER.compare(a.rank(), b.rank()), Packed::compareRanks);

  private final Comparator<Entry<?>> whole;
  final Comparator<byte[]> packed;

  private EntryOrder(Comparator<Entry<?>> whole, Comparator<byte[]> packed) {
    this.whole = whole;
    this.packed = packed;
  }

  public EntryOrder then(EntryOrder next) {
    return new EntryOrder(whole.thenComparing(next.whole), packed.thenComparing(next.packed));
  }

  @Override
  public int compare(Entry<?> a, Entry<?> b) {
    return whole.compare(a, b);
  }
}
