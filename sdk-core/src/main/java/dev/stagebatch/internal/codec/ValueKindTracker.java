package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.databind.JavaType;
import dev.stagebatch.internal.introspection.ClassReflection;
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
 * Remembers what one field has held, so that each kind of content is tried once. A null, a zero or
 * an empty list proves little about other values, and they prove nothing about it.
 */
final class ValueKindTracker {
  private static final Set<Class<?>> PLAIN_CONTAINERS = Set.of(List.class, Set.class, Map.class);
  private static final int FIRST_CHANGES = 8;
  private static final int NULL = 1;
  private static final int BLANK = 2;
  private static final int FILLED = 4;

  private static final AtomicInteger GENERATION = new AtomicInteger();

  private final boolean stored;
  private final boolean open;
  private final boolean flat;
  private final Set<Object> kinds = ConcurrentHashMap.newKeySet();
  private final AtomicLong changes = new AtomicLong();

  // A race on these costs one more trial at worst.
  private int generation;
  private int fillings;
  private int lastContent;
  private @Nullable Object lastKind;

  ValueKindTracker(JavaType declared, boolean stored) {
    this.stored = stored;
    this.open = stored && isOpen(declared);
    this.flat =
        !stored
            && declared.isFinal()
            && ClassReflection.stateOf(declared.getRawClass()).stream()
                .allMatch(field -> ClassReflection.isScalar(field.getType()));
  }

  /** Forgets all that was noted. A write that fails is not tried, whatever was new in it. */
  static void forgetAll() {
    GENERATION.incrementAndGet();
  }

  /** Notes a value, and tells whether it is the first of its kind. */
  boolean isNew(@Nullable Object value) {
    if (generation != GENERATION.get()) {
      generation = GENERATION.get();
      fillings = 0;
      lastKind = null;
      kinds.clear();
    }
    int filling = value == null ? NULL : isBlank(value) ? BLANK : FILLED;
    boolean first = (fillings & filling) == 0;
    if (first) {
      fillings |= filling;
    }
    boolean other = stored ? open && noteClasses(value) : noteChange(value);
    return first || other;
  }

  /** Tells whether a field of this type may hold values of different classes. */
  private static boolean isOpen(JavaType type) {
    if (type.isArrayType() || PLAIN_CONTAINERS.contains(type.getRawClass())) {
      return isOpen(type.getContentType()) || (type.isMapLikeType() && isOpen(type.getKeyType()));
    }
    return type.isReferenceType()
        || !(type.isFinal() || type.isEnumType() || ClassReflection.isScalar(type.getRawClass()));
  }

  /**
   * A field that is not stored comes back for as long as it has its initial value. One that is
   * worked out from others always does, so it is tried ever more rarely.
   */
  private boolean noteChange(@Nullable Object value) {
    int content = contentOf(value);
    if (content == lastContent) {
      return false;
    }
    lastContent = content;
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

  /** The {@code hashCode} of an object that holds others may be slow, or never end. */
  private int contentOf(@Nullable Object value) {
    if (value instanceof Collection<?> elements) {
      return elements.size();
    } else if (value instanceof Map<?, ?> map) {
      return map.size();
    } else if (value instanceof Number number) {
      return Double.hashCode(number.doubleValue());
    }
    return value == null || flat || ClassReflection.isScalar(value.getClass())
        ? Objects.hashCode(value)
        : System.identityHashCode(value);
  }

  /** Classes are asked for before interfaces, which the JVM is slow to rule out. */
  private static boolean isBlank(Object value) {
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
