package dev.stagebatch.internal.query;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.FieldDefinition;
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
 * Decides whether a resource matches a query, and computes its position in the query's order. A
 * position is {@link SortableBytes}: the resource's value for each sort key, followed by its id.
 */
public final class SortPositions {
  /**
   * A page's end position is cut to this length, unless it needs more to precede the next result.
   */
  private static final int KEPT_BYTES = 2100;

  private final QuerySpec spec;
  private final List<SortKey> keys;
  private final @Nullable Set<ResourceKey> targets;
  private final byte @Nullable [] after;
  private final byte @Nullable [] through;

  /**
   * Throws if the query starts or ends at a cursor that is damaged or for another type or order.
   */
  public SortPositions(QuerySpec spec) {
    this.spec = spec;
    this.keys = keysOf(spec);
    this.targets = spec.targets() == null ? null : new HashSet<>(spec.targets());
    this.after = spec.after().isEmpty() ? null : ofBound(spec.after());
    this.through = spec.through().isEmpty() ? null : ofBound(spec.through());
  }

  public byte @Nullable [] after() {
    return after;
  }

  public byte @Nullable [] through() {
    return through;
  }

  /**
   * Returns whether {@code refs} has a key in {@link QuerySpec#targets}, or true if that is null.
   */
  public boolean refersToATarget(Supplier<List<ResourceKey>> refs) {
    return targets == null || refs.get().stream().anyMatch(targets::contains);
  }

  /**
   * Returns a resource's position, or null if the resource does not match the query. The caller
   * must check the resource's type and {@link #refersToATarget}. The JSON is read only if the query
   * filters or sorts by a field.
   */
  public byte @Nullable [] positionIfMatching(String id, String json) {
    if (!id.startsWith(spec.prefix())) {
      return null;
    }
    Filter filter = spec.filter();
    if (filter != null && !filter.matches(id, json)) {
      return null;
    }
    for (UntypedFieldEquals condition : spec.where()) {
      if (!condition.matches(json)) {
        return null;
      }
    }
    byte[] position = of(id, json);
    return isInBounds(position) ? position : null;
  }

  /** Returns whether the position lies between the query's {@code after} and {@code through}. */
  public boolean isInBounds(byte[] position) {
    return (after == null || SortableBytes.ORDER.compare(position, after) > 0)
        && (through == null || SortableBytes.ORDER.compare(position, through) <= 0);
  }

  public byte[] of(String id, String json) {
    byte[] position = {};
    for (SortKey key : keys) {
      byte[] part =
          key.field().equals(FieldDefinition.ID) ? ofId(id) : key.encodeAscending(id, json);
      position =
          SortableBytes.joined(position, key.descending() ? SortableBytes.inverted(part) : part);
    }
    return position;
  }

  /** Returns the query's effective sort keys. The last key is always the id, which breaks ties. */
  public static List<SortKey> keysOf(QuerySpec spec) {
    List<SortKey> keys = new ArrayList<>();
    for (SortKey key : spec.order()) {
      keys.add(key);
      if (key.field().equals(FieldDefinition.ID)) {
        return keys;
      }
    }
    keys.add(
        new SortKey(FieldDefinition.ID, !keys.isEmpty() && keys.get(keys.size() - 1).descending()));
    return keys;
  }

  public static byte[] ofId(String id) {
    return SortableBytes.terminated(id.getBytes(UTF_8));
  }

  /** Converts a query's {@code after} or {@code through}, an id or a cursor, to a position. */
  public byte[] ofBound(String bound) {
    return spec.order().isEmpty() ? ofId(bound) : PageCursor.position(spec, bound);
  }

  /** Converts a position to an id, or to a cursor if the query has sort keys. */
  public String bound(byte[] position) {
    return spec.order().isEmpty()
        ? new String(position, 0, position.length - 1, UTF_8)
        : PageCursor.of(spec, position);
  }

  /**
   * Returns the position at which a page ends: at least {@code last}, the position of its last
   * result, and below {@code next}. It is {@code last} itself, unless that can be shortened.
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
