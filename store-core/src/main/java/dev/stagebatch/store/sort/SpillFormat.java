package dev.stagebatch.store.sort;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.store.format.BytesIn;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.ToIntFunction;

/**
 * How the values of a spool go to disk and back.
 *
 * @param weight roughly the heap that a value holds, beyond a small fixed amount
 */
public record SpillFormat<V>(
    BiConsumer<BytesOut, V> writer,
    BiFunction<ResourceKey, BytesIn, V> reader,
    ToIntFunction<V> weight) {
  /** For entries that need no value, or only a mark. */
  public static final SpillFormat<Boolean> FLAG =
      new SpillFormat<>((out, flag) -> out.int8(flag ? 1 : 0), (key, in) -> in.flag(), flag -> 0);

  int weigh(SortEntry<V> entry) {
    return 200 + entry.rank().length + entry.key().id().length() + weight.applyAsInt(entry.value());
  }
}
