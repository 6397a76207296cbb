package dev.stagebatch.internal.protocol;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.List;
import java.util.function.ToIntFunction;

/** Limits a request's bytes and entries, such as operations. An oversized entry is sent alone. */
public record RequestSizeLimit(Thresholds thresholds) {
  public static final RequestSizeLimit DEFAULT = new RequestSizeLimit(Thresholds.DEFAULT);

  public RequestSizeLimit(int entries, int bytes) {
    this(
        Thresholds.DEFAULT
            .with(Threshold.REQUEST_ENTRIES, entries)
            .with(Threshold.REQUEST_BYTES, bytes));
  }

  public int entries() {
    return thresholds.get(Threshold.REQUEST_ENTRIES);
  }

  public int bytes() {
    return thresholds.get(Threshold.REQUEST_BYTES);
  }

  /** Returns as many leading elements as fit in one request. The first one always fits. */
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

  /** Returns as many leading keys as one request to read by key may hold. */
  public List<ResourceKey> firstToRead(List<ResourceKey> keys) {
    return first(keys.subList(0, Math.min(keys.size(), Limits.KEYS_PER_READ)), ResourceKeys::size);
  }

  public boolean fits(Batch batch) {
    if (!fits(batch.operations().size() + batch.guards().size(), 0)) {
      return false;
    }
    long used = 0;
    for (Op operation : batch.operations()) {
      used += operation.size();
    }
    for (ReadGuard guard : batch.guards()) {
      used += guard.size();
    }
    return fits(batch.operations().size() + batch.guards().size(), used);
  }

  public boolean fits(int entryCount, long byteCount) {
    return entryCount == 1
        || !(thresholds.isExceeded(Threshold.REQUEST_ENTRIES, entryCount)
            || thresholds.isExceeded(Threshold.REQUEST_BYTES, byteCount));
  }
}
