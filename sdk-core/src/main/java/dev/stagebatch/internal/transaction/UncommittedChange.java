package dev.stagebatch.internal.transaction;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One of an attempt's operations that change a resource, with those on it that came before. */
final class UncommittedChange {
  private final Op op;
  private final @Nullable UncommittedChange previous;

  /** The last write or delete. Without one, the increments add to what is stored. */
  private final @Nullable Op base;

  private boolean isKnown;
  private @Nullable ResourceContent content;

  UncommittedChange(Op op, @Nullable UncommittedChange previous) {
    this.op = op;
    this.previous = previous;
    this.isKnown =
        switch (op.verb()) {
          case WRITE, CREATE, UPDATE, DELETE -> true;
          case INCREMENT -> false;
          case CHECK, REQUIRE -> throw new AssertionError(op + " changes nothing.");
        };
    this.content = op.content().orElse(null);
    this.base = isKnown ? op : previous == null ? null : previous.base;
  }

  ResourceKey key() {
    return op.key();
  }

  @Nullable UncommittedChange previous() {
    return previous;
  }

  /** Tells whether its value and its references rest on the stored ones. */
  boolean needsStored() {
    return base == null;
  }

  /** Returns the references, unless it {@link #needsStored}. */
  List<ResourceKey> refs() {
    return base == null ? List.of() : base.content().map(ResourceContent::refs).orElse(List.of());
  }

  /** Returns the value after this change. It asks for the stored one only if it needs that. */
  Optional<String> json(Supplier<Optional<StoredResource>> stored) {
    Deque<UncommittedChange> increments = new ArrayDeque<>();
    UncommittedChange known = this;
    for (; known != null && !known.isKnown; known = known.previous) {
      increments.push(known);
    }
    ResourceContent now =
        known != null
            ? known.content
            : stored
                .get()
                .map(found -> ResourceContent.of(JsonText.of(found.json()), List.of()))
                .orElse(null);
    for (UncommittedChange each : increments) {
      now = each.addTo(now);
    }
    // Only the latest sum is kept, since each is a copy of the value.
    if (known != null && !increments.isEmpty() && known.op instanceof Op.Add) {
      known.isKnown = false;
      known.content = null;
    }
    isKnown = true;
    content = now;
    return Optional.ofNullable(now).map(sum -> sum.value().text());
  }

  private @Nullable ResourceContent addTo(@Nullable ResourceContent before) {
    try {
      return ((Op.Add) op).addTo(before);
    } catch (Increment.NoSumException surfacesWhenTheBlockEnds) {
      return before;
    }
  }
}
