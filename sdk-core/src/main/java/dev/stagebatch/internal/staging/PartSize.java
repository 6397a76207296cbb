package dev.stagebatch.internal.staging;

import dev.stagebatch.internal.wire.Limits;
import java.util.List;
import java.util.function.ToIntFunction;

/** The most that one request carries. A single operation that is larger travels alone. */
public record PartSize(int entries, int bytes) {
  /** Well below the request limit, so that many uploads fit in a small server at once. */
  public static final PartSize DEFAULT = new PartSize(20_000, 4 * Limits.MIB);

  /** Returns the longest start of the list that fits, and at least one element of it. */
  public <T> List<T> first(List<T> items, ToIntFunction<T> size) {
    int end = 0;
    for (long used = 0; end < items.size(); end++) {
      used += size.applyAsInt(items.get(end));
      if (!fits(end + 1, used)) {
        break;
      }
    }
    return items.subList(0, end);
  }

  boolean fits(int entryCount, long byteCount) {
    return entryCount == 1 || (entryCount <= entries && byteCount <= bytes);
  }
}
