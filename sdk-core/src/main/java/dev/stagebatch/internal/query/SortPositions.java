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
 * Tells whether a resource is in a range, and where. A position is {@link SortableBytes}: the
 * resource's value for each ordering, and then its id.
 */
public final class SortPositions {
  /**
   * A bound keeps this much of a position, and more only where its neighbour makes that needful.
   */
  private static final int KEPT_BYTES = 2100;

  private final QuerySpec range;
  private final List<SortKey> keys;
  private final @Nullable Set<ResourceKey> targets;
  private final byte @Nullable [] after;
  private final byte @Nullable [] through;

  /** Refuses a range whose bounds are not its cursors. */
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

  /** Tells whether a resource with these references has one that the range asks for, if any. */
  public boolean refersToATarget(Supplier<List<ResourceKey>> refs) {
    return targets == null || refs.get().stream().anyMatch(targets::contains);
  }

  /**
   * Returns the position of a resource of the range's type that {@link #refersToATarget}, or null
   * if it is not in the range. The value is looked at only if the range names fields.
   */
  public byte @Nullable [] within(String id, String json) {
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
      byte[] part = key.field().equals(FieldPath.ID) ? ofId(id) : key.ascending(id, json);
      position =
          SortableBytes.joined(position, key.descending() ? SortableBytes.inverted(part) : part);
    }
    return position;
  }

  /** Returns all that decides the range's order. It ends with the id, after which nothing does. */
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

  /** Returns the position that one of the range's bounds stands for. */
  public byte[] ofBound(String bound) {
    return range.order().isEmpty() ? ofId(bound) : PageCursor.position(range, bound);
  }

  /** The inverse of {@link #ofBound}. */
  public String bound(byte[] position) {
    return range.order().isEmpty()
        ? new String(position, 0, position.length - 1, UTF_8)
        : PageCursor.of(range, position);
  }

  /**
   * Returns a position from one up to, but without, the next. It is the first unless that is long.
   *
   * @param next null if nothing follows
   */
  public static byte[] between(byte[] last, byte @Nullable [] next) {
    int kept = Math.max(KEPT_BYTES, next == null ? 0 : Arrays.mismatch(last, next) + 1);
    if (last.length <= kept) {
      return last;
    }
    byte[] shorter = SortableBytes.pastPrefix(Arrays.copyOf(last, kept));
    return next == null || SortableBytes.ORDER.compare(shorter, next) < 0 ? shorter : last;
  }
}
