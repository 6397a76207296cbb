package dev.stagebatch.store.sort;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.store.format.BytesIn;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.function.Function;

/**
 * Encodes a {@link SortEntry} as one array that can be compared without decoding. The array is a
 * header followed by the value. The header holds its own length, the entry's {@code index}, the
 * length of its {@code key}, that key and its {@code rank}.
 */
final class PackedEntry {
  private static final int INDEX = Integer.BYTES;
  private static final int KEY_LENGTH = INDEX + Long.BYTES;
  private static final int KEY = KEY_LENGTH + Integer.BYTES;
  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private PackedEntry() {}

  static <V> byte[] of(SortEntry<V> entry, SpillFormat<V> format, BytesOut scratch) {
    byte[] type = entry.key().type().getBytes(UTF_8);
    byte[] id = entry.key().id().getBytes(UTF_8);
    int key = type.length + 1 + id.length;
    scratch
        .clear()
        .int32(KEY + key + entry.rank().length)
        .int64(entry.index())
        .int32(key)
        .raw(type)
        .int8(0)
        .raw(id)
        .raw(entry.rank());
    format.writer().accept(scratch, entry.value());
    return scratch.toArray();
  }

  /** Decodes an entry without its value, so the array needs to contain only the header. */
  static SortEntry<Integer> header(byte[] packed) {
    return unpack(packed, key -> 0);
  }

  static <V> SortEntry<V> unpack(byte[] packed, SpillFormat<V> format) {
    return unpack(
        packed, key -> format.reader().apply(key, new BytesIn(packed, headerLength(packed))));
  }

  static int headerLength(byte[] packed) {
    return (int) INT.get(packed, 0);
  }

  static int compareIndexes(byte[] a, byte[] b) {
    return Long.compare((long) LONG.get(a, INDEX), (long) LONG.get(b, INDEX));
  }

  static int compareKeys(byte[] a, byte[] b) {
    return Arrays.compareUnsigned(a, KEY, keyEnd(a), b, KEY, keyEnd(b));
  }

  static int compareRanks(byte[] a, byte[] b) {
    return Arrays.compareUnsigned(a, keyEnd(a), headerLength(a), b, keyEnd(b), headerLength(b));
  }

  private static <V> SortEntry<V> unpack(byte[] packed, Function<ResourceKey, V> value) {
    int id = KEY;
    while (packed[id] != 0) {
      id++;
    }
    int end = keyEnd(packed);
    ResourceKey key =
        new ResourceKey(
            new String(packed, KEY, id - KEY, UTF_8),
            new String(packed, id + 1, end - id - 1, UTF_8));
    return new SortEntry<>(
        key,
        (long) LONG.get(packed, INDEX),
        end == headerLength(packed)
            ? SortEntry.NO_RANK
            : Arrays.copyOfRange(packed, end, headerLength(packed)),
        value.apply(key));
  }

  private static int keyEnd(byte[] packed) {
    return KEY + (int) INT.get(packed, KEY_LENGTH);
  }
}
