package dev.stagebatch.store.storage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A scan in which each key names another entry, its target, as an index entry names a row. A
 * database can follow these names itself, which saves a round trip.
 *
 * <p>To get the target's key, remove the first {@code skippedBytes} of the scanned key, then remove
 * {@code skippedFields} fields that each end with a NUL, and put {@code targetPrefix} in front.
 * With 4 bytes, 1 field and the prefix {@code row/}, the key {@code idx/paid␀id7␀} names {@code
 * row/id7␀}.
 *
 * @param limit the maximum number of keys to scan, at least 1
 */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
public record MappedRange(
    KeyRange range,
    Snapshot.Direction direction,
    int limit,
    int skippedBytes,
    int skippedFields,
    byte[] targetPrefix) {

  /** A scanned key, and the value of its target, or null if the target is absent. */
  public record Hit(byte[] key, byte @Nullable [] target) {}

  /** The values of the keys that were read along with the scan, and the hits in scan order. */
  public record Result(List<byte @Nullable []> values, List<Hit> hits) {}

  /** Reads the range and the keys with one scan and one multi-get. */
  public Result readFrom(Snapshot snapshot, List<byte[]> keys) {
    List<byte[]> scanned = new ArrayList<>();
    snapshot.scan(List.of(range), direction, limit, entry -> scanned.add(entry.key()));
    List<byte[]> wanted = new ArrayList<>(keys);
    scanned.forEach(key -> wanted.add(targetOf(key)));
    List<byte @Nullable []> values = snapshot.get(wanted);
    List<Hit> hits = new ArrayList<>(scanned.size());
    scanned.forEach(key -> hits.add(new Hit(key, values.get(keys.size() + hits.size()))));
    return new Result(values.subList(0, keys.size()), hits);
  }

  private byte[] targetOf(byte[] key) {
    int from = skippedBytes;
    for (int fields = 0; fields < skippedFields; from++) {
      fields += key[from] == 0 ? 1 : 0;
    }
    byte[] target = Arrays.copyOf(targetPrefix, targetPrefix.length + key.length - from);
    System.arraycopy(key, from, target, targetPrefix.length, key.length - from);
    return target;
  }
}
