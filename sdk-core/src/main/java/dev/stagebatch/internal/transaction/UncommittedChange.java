package dev.stagebatch.internal.transaction;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A buffered operation that changes a resource, linked to the previous change of that resource. */
final class UncommittedChange {
  private final Op op;
  private final @Nullable UncommittedChange previous;

  /** The latest operation whose result is the same whatever the store holds, if there is one. */
  private final @Nullable Op base;

  /** While there is no {@link #base}: the first {@code createIfAbsent}, if there is one. */
  private final @Nullable Op creator;

  private boolean isKnown;
  private @Nullable ResourceContent content;

  UncommittedChange(Op op, @Nullable UncommittedChange previous) {
    this.op = op;
    this.previous = previous;
    // Whether the result is the same whatever the resource held before.
    this.isKnown =
        switch (op.verb()) {
          case WRITE, CREATE, UPDATE, DELETE -> true;
          case CREATE_IF_ABSENT -> previous != null && previous.base instanceof Op.Delete;
          case INCREMENT -> false;
          case CHECK, REQUIRE, SEQUENCE -> throw new AssertionError(op + " changes nothing.");
        };
    this.content = isKnown ? applyTo(null) : null;
    this.base = isKnown ? op : previous == null ? null : previous.base;
    Op earlierCreator = previous == null ? null : previous.creator;
    this.creator = earlierCreator == null && op instanceof Op.CreateIfAbsent ? op : earlierCreator;
  }

  ResourceKey key() {
    return op.key();
  }

  @Nullable UncommittedChange previous() {
    return previous;
  }

  /** Returns whether the resulting value and references depend on the stored resource. */
  boolean needsStored() {
    return base == null;
  }

  /**
   * Returns the references after this change. If {@link #needsStored} is true, they apply only if
   * the store lacks the resource.
   */
  List<ResourceKey> refs() {
    Op source = base == null ? creator : base;
    return source == null
        ? List.of()
        : source.content().map(ResourceContent::refs).orElse(List.of());
  }

  /** Returns the value after this change. Calls {@code stored} only if the result depends on it. */
  Optional<String> json(Supplier<Optional<StoredResource>> stored) {
    Deque<UncommittedChange> toApply = new ArrayDeque<>();
    UncommittedChange known = this;
    for (; known != null && !known.isKnown; known = known.previous) {
      toApply.push(known);
    }
    ResourceContent now =
        known != null
            ? known.content
            : stored
                .get()
                .map(found -> ResourceContent.of(CompactJson.of(found.json()), List.of()))
                .orElse(null);
    for (UncommittedChange each : toApply) {
      now = each.applyTo(now);
    }
    // Cache only the latest result, since each result is a full copy of the value.
    if (known != null && !toApply.isEmpty() && !known.op.equals(known.base)) {
      known.isKnown = false;
      known.content = null;
    }
    isKnown = true;
    content = now;
    return Optional.ofNullable(now).map(sum -> sum.value().text());
  }

  /** Returns the content after this one operation. Null stands for an absent resource. */
  private @Nullable ResourceContent applyTo(@Nullable ResourceContent before) {
    try {
      return switch (op.verb()) {
        case WRITE, CREATE, UPDATE -> op.content().orElseThrow();
        case CREATE_IF_ABSENT -> before == null ? op.content().orElseThrow() : before;
        case DELETE -> null;
        case INCREMENT -> ((Op.Add) op).addTo(before);
        case CHECK, REQUIRE, SEQUENCE -> before;
      };
    } catch (Increment.NotApplicableException surfacesWhenTheBlockEnds) {
      return before;
    }
  }
}
