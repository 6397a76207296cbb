package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.Range;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One store's resources as they stood at one version. */
public interface View {
  long version();

  /** Returns those of the resources that exist. */
  Map<ResourceKey, Row> find(List<ResourceKey> keys);

  /**
   * Looks at the first {@code size} ids within the range's bounds, without regard to its conditions
   * on fields.
   */
  Stretch first(Range range, int size);

  /**
   * The rows at the start of a range, by id.
   *
   * @param through the last id that was looked at, or null if the range is exhausted
   */
  record Stretch(List<Row> rows, @Nullable String through) {}
}
