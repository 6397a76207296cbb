package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.databind.JavaType;
import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what one field has held, so that each kind of content is tried once. A null, a zero or
 * an empty list proves little, and a field of an open type may hold another class at any time.
 */
final class Novelty {
  private static final Set<Class<?>> PLAIN_CONTAINERS = Set.of(List.class, Set.class, Map.class);

  private final boolean open;
  private final Set<Object> kinds = ConcurrentHashMap.newKeySet();
  private volatile boolean settled;

  Novelty(boolean open) {
    this.open = open;
  }

  /** Tells whether two values of this declared type can fare differently. */
  static boolean isOpen(JavaType type) {
    if (type.isArrayType() || PLAIN_CONTAINERS.contains(type.getRawClass())) {
      return isOpen(type.getContentType()) || (type.isMapLikeType() && isOpen(type.getKeyType()));
    }
    return type.isReferenceType()
        || !(type.isFinal() || type.isEnumType() || Types.isScalar(type.getRawClass()));
  }

  /** Tells whether nothing can be new any more. */
  boolean isSettled() {
    return settled;
  }

  /** Notes a value, and tells whether it is the first of its kind. */
  boolean isNew(@Nullable Object value) {
    if (open) {
      return note(value);
    } else if (settled || isBlank(value)) {
      return false;
    }
    settled = true;
    return true;
  }

  private boolean note(@Nullable Object value) {
    Object kind = kindOf(value);
    boolean first = !kinds.contains(kind) && kinds.add(kind);
    if (value instanceof Collection<?> elements) {
      first |= noteAll(elements);
    } else if (value instanceof Map<?, ?> map) {
      first |= noteAll(map.keySet());
      first |= noteAll(map.values());
    } else if (value instanceof Object[] elements) {
      first |= noteAll(Arrays.asList(elements));
    } else if (value instanceof Optional<?> optional && optional.isPresent()) {
      first |= note(optional.get());
    }
    return first;
  }

  private boolean noteAll(Collection<?> values) {
    boolean first = false;
    for (Object value : values) {
      first |= note(value);
    }
    return first;
  }

  private static Object kindOf(@Nullable Object value) {
    if (value instanceof Calendar calendar) {
      return calendar.getTimeZone().getID();
    } else if (value instanceof Double number && !Double.isFinite(number)) {
      return number;
    }
    return value == null ? Void.class : value.getClass();
  }

  private static boolean isBlank(@Nullable Object value) {
    return value == null
        || (value instanceof Boolean flag && !flag)
        || (value instanceof Number number && number.doubleValue() == 0)
        || (value instanceof String text && text.isEmpty())
        || (value instanceof Collection<?> elements && elements.isEmpty())
        || (value instanceof Map<?, ?> map && map.isEmpty())
        || (value.getClass().isArray() && Array.getLength(value) == 0);
  }
}
