package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.databind.JavaType;
import dev.stagebatch.internal.introspection.ReflectionHelpers;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Remembers which kinds of values one field has held, so that a value of each kind is once read
 * back from its JSON and compared with the original (a round-trip check). Null, blank (zero or
 * empty) and other values are separate kinds, since each can fail on its own. A field that is not
 * stored also gets a check at its first few changes, and then ever more rarely.
 */
final class RoundTripCheckTrigger {
  private static final Set<Class<?>> PLAIN_CONTAINERS = Set.of(List.class, Set.class, Map.class);
  private static final int FIRST_CHANGES = 8;
  private static final int NULL = 1;
  private static final int BLANK = 2;
  private static final int FILLED = 4;

  private static final AtomicInteger GENERATION = new AtomicInteger();

  private final boolean stored;
  private final boolean mayVaryInClass;
  private final boolean hasOnlyScalars;
  private final Set<Object> kinds = ConcurrentHashMap.newKeySet();
  private final AtomicLong changes = new AtomicLong();

  // These fields are not synchronised. At worst, a race causes one extra round-trip check.
  private int generation;
  private int seenStates;
  private int lastHash;
  private @Nullable Object lastKind;

  RoundTripCheckTrigger(JavaType declared, boolean stored) {
    this.stored = stored;
    this.mayVaryInClass = stored && mayVaryInClass(declared);
    this.hasOnlyScalars =
        !stored
            && declared.isFinal()
            && ReflectionHelpers.instanceFields(declared.getRawClass()).stream()
                .allMatch(field -> ReflectionHelpers.isScalar(field.getType()));
  }

  /** Resets every instance, since a failed write records new kinds of values but checks none. */
  static void forgetAll() {
    GENERATION.incrementAndGet();
  }

  /** Records a value, and returns whether it is the first of its kind. */
  boolean isNew(@Nullable Object value) {
    if (generation != GENERATION.get()) {
      generation = GENERATION.get();
      seenStates = 0;
      lastKind = null;
      kinds.clear();
    }
    int state = value == null ? NULL : isBlank(value) ? BLANK : FILLED;
    boolean first = (seenStates & state) == 0;
    if (first) {
      seenStates |= state;
    }
    boolean other = stored ? mayVaryInClass && noteClasses(value) : noteChange(value);
    return first || other;
  }

  /** Returns whether a field of this type can hold values of more than one class. */
  private static boolean mayVaryInClass(JavaType type) {
    if (type.isArrayType() || PLAIN_CONTAINERS.contains(type.getRawClass())) {
      return mayVaryInClass(type.getContentType())
          || (type.isMapLikeType() && mayVaryInClass(type.getKeyType()));
    }
    return type.isReferenceType()
        || !(type.isFinal() || type.isEnumType() || ReflectionHelpers.isScalar(type.getRawClass()));
  }

  /**
   * Records the value of a field that is not stored, and returns whether a check is due. Such a
   * field survives a round trip only while it has its initial value, so a change calls for a check.
   * A computed field keeps changing but always survives, so the checks become ever rarer.
   */
  private boolean noteChange(@Nullable Object value) {
    int hash = cheapHash(value);
    if (hash == lastHash) {
      return false;
    }
    lastHash = hash;
    long count = changes.incrementAndGet();
    return count <= FIRST_CHANGES || Long.bitCount(count) == 1;
  }

  private boolean noteClasses(@Nullable Object value) {
    if (value == null || value.getClass() == lastKind) {
      return false;
    }
    Object kind = kindOf(value);
    boolean first = !kinds.contains(kind) && kinds.add(kind);
    if (value instanceof Collection<?> elements) {
      first |= noteAll(elements);
    } else if (value instanceof Map<?, ?> map) {
      first |= noteAll(map.keySet());
      first |= noteAll(map.values());
    } else if (value instanceof Object[] elements) {
      first |= noteAll(Arrays.asList(elements));
    } else if (value instanceof Optional<?> optional) {
      first |= noteClasses(optional.orElse(null));
    } else if (!(value instanceof Double)) {
      lastKind = kind;
    }
    return first;
  }

  private boolean noteAll(Collection<?> values) {
    boolean first = false;
    for (Object value : values) {
      first |= noteClasses(value);
    }
    return first;
  }

  private static Object kindOf(Object value) {
    if (value instanceof Calendar calendar) {
      return calendar.getTimeZone().getID();
    }
    return value instanceof Double number && !Double.isFinite(number) ? number : value.getClass();
  }

  /** Hashes a value, avoiding a collection's or bean's {@code hashCode}, which may never return. */
  private int cheapHash(@Nullable Object value) {
    if (value instanceof Collection<?> elements) {
      return elements.size();
    } else if (value instanceof Map<?, ?> map) {
      return map.size();
    } else if (value instanceof Number number) {
      return Double.hashCode(number.doubleValue());
    }
    return value == null || hasOnlyScalars || ReflectionHelpers.isScalar(value.getClass())
        ? Objects.hashCode(value)
        : System.identityHashCode(value);
  }

  /** Returns whether the value is zero, false or empty. */
  private static boolean isBlank(Object value) {
    // Classes are tested before interfaces, because a failing interface test is slow on the JVM.
    if (value instanceof String text) {
      return text.isEmpty();
    } else if (value instanceof Number number) {
      return number instanceof BigDecimal decimal
          ? decimal.signum() == 0
          : number.doubleValue() == 0;
    } else if (value instanceof Boolean flag) {
      return !flag;
    } else if (value instanceof Record || value instanceof Enum) {
      return false;
    } else if (value instanceof Collection<?> elements) {
      return elements.isEmpty();
    } else if (value instanceof Map<?, ?> map) {
      return map.isEmpty();
    }
    return value.getClass().isArray() && Array.getLength(value) == 0;
  }
}
