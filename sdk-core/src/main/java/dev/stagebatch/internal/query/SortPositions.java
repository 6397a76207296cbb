package dev.stagebatch.internal.query;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.FieldPath;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.SortKey;
import dev.stagebatch.internal.field.SortableBytes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a resource belongs to a range, and computes its position in the range's order. A
 * position is {@link SortableBytes}: the resource's value for each sort key, followed by its id.
 */
public final class SortPositions {
  /** A page bound is cut to this length, unless more bytes are needed to separate two results. */
  private static final int KEPT_BYTES = 2100;

  private final QuerySpec range;
  private final List<SortKey> keys;
  private final @Nullable Set<ResourceKey> targets;
  private final byte @Nullable [] after;
  private final byte @Nullable [] through;

  /** Throws if a bound is a damaged cursor, or a cursor for another type or order. */
  public SortPositions(QuerySpec range) {
    this.range = range;
    this.keys = keysOf(range);
    this.targets = range.targets() == null ? null : new HashSet<>(range.targets());
    this.after = range.after().isEmpty() ? null : ofBound(range.after());
    this.through = range.through().isEmpty() ? null : ofBound(range.through());
  }

  public byte @Nullable [] after() {
    return after;
  }

  public byte @Nullable [] through() {
    return through;
  }

  /** Returns whether the references include a target of the range, or true if it sets none. */
  public boolean refersToATarget(Supplier<List<ResourceKey>> refs) {
    return targets == null || refs.get().stream().anyMatch(targets::contains);
  }

  /**
   * Returns a resource's position, or null if the resource is outside the range. The caller must
   * check the type and {@link #refersToATarget}. The JSON is read only if the range names fields.
   */
  public byte @Nullable [] positionIfInRange(String id, String json) {
    if (!id.startsWith(range.prefix())) {
      return null;
    }
    Filter filter = range.filter();
    if ((filter != null && !filter.matches(id, json))
        || !range.where().stream().allMatch(condition -> condition.matches(json))) {
      return null;
    }
    byte[] position = of(id, json);
    return (after == null || SortableBytes.ORDER.compare(position, after) > 0)
            && (through == null || SortableBytes.ORDER.compare(position, through) <= 0)
        ? position
        : null;
  }

  public byte[] of(String id, String json) {
    byte[] position = {};
    for (SortKey key : keys) {
      byte[] part = key.field().equals(FieldPath.ID) ? ofId(id) : key.encodeAscending(id, json);
      position =
          SortableBytes.joined(position, key.descending() ? SortableBytes.inverted(part) : part);
    }
    return position;
  }

  /** Returns the range's effective sort keys. The last key is always the id, which breaks ties. */
  public static List<SortKey> keysOf(QuerySpec range) {
    List<SortKey> keys = new ArrayList<>();
    for (SortKey key : range.order()) {
      keys.add(key);
      if (key.field().equals(FieldPath.ID)) {
        return keys;
      }
    }
    keys.add(new SortKey(FieldPath.ID, !keys.isEmpty() && keys.get(keys.size() - 1).descending()));
    return keys;
  }

  public static byte[] ofId(String id) {
    return SortableBytes.terminated(id.getBytes(UTF_8));
  }

  /** Converts a range bound, which is an id or a cursor, to a position. */
  public byte[] ofBound(String bound) {
    return range.order().isEmpty() ? ofId(bound) : PageCursor.position(range, bound);
  }

  /** Converts a position to a range bound. This is the inverse of {@link #ofBound}. */
  public String bound(byte[] position) {
    return range.order().isEmpty()
        ? new String(position, 0, position.length - 1, UTF_8)
        : PageCursor.of(range, position);
  }

  /**
   * Returns a page bound that is at least {@code last} and below {@code next}. The bound is {@code
   * last} itself, unless that position is long and can be shortened.
   *
   * @param next the position of the following result, or null if there is none
   */
  public static byte[] between(byte[] last, byte @Nullable [] next) {
    int kept = Math.max(KEPT_BYTES, next == null ? 0 : Arrays.mismatch(last, next) + 1);
    if (last.length <= kept) {
      return last;
    }
    byte[] shorter = SortableBytes.prefixUpperBound(Arrays.copyOf(last, kept));
    return next == null || SortableBytes.ORDER.compare(shorter, next) < 0 ? shorter : last;
  }
}
