package dev.stagebatch.store.sort;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.store.format.BytesIn;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.ToIntFunction;

/**
 * Defines how an {@link ExternalSorter} writes its values to disk and reads them back.
 *
 * @param weight estimates a value's size on the heap in bytes, beyond a small fixed overhead
 */
public record SpillFormat<V>(
    BiConsumer<BytesOut, V> writer,
    BiFunction<ResourceKey, BytesIn, V> reader,
    ToIntFunction<V> weight) {
  /** The format for entries whose value is a boolean or is unused. */
  public static final SpillFormat<Boolean> FLAG =
      new SpillFormat<>((out, flag) -> out.int8(flag ? 1 : 0), (key, in) -> in.flag(), flag -> 0);

  int weigh(SortEntry<V> entry) {
    return 200 + entry.rank().length + entry.key().id().length() + weight.applyAsInt(entry.value());
  }
}
