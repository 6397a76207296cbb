package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ser.std.BeanSerializerBase;
import dev.stagebatch.internal.introspection.ClassReflection;
import dev.stagebatch.internal.introspection.InferredAnnotations;
import dev.stagebatch.internal.introspection.JacksonClassView;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.Collection;
import java.util.Collections;
import java.util.Date;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Compares a value with what was read back, field by field, since {@code equals} may be absent or
 * look at the id alone. The losses that the manual names do not count: a number's class, and a
 * date's nanoseconds.
 */
final class RoundTripComparison {
  private static final int DEEPEST = 200;

  /** Pairing elements that have no {@code equals} takes quadratic time. */
  private static final int MOST_PAIRED = 100;

  private final ObjectMapper mapper;
  private final Map<Class<?>, List<Part>> parts;
  private final Set<Object> enclosing;
  private final Set<RoundTripLoss> losses = new LinkedHashSet<>();

  private RoundTripComparison(
      ObjectMapper mapper, Map<Class<?>, List<Part>> parts, Set<Object> enclosing) {
    this.mapper = mapper;
    this.parts = parts;
    this.enclosing = enclosing;
  }

  /** Adds each class that it meets to the parts, which serve later comparisons too. */
  static Set<RoundTripLoss> lossesBetween(
      Object written, @Nullable Object read, ObjectMapper mapper, Map<Class<?>, List<Part>> parts) {
    RoundTripComparison comparison =
        new RoundTripComparison(mapper, parts, Collections.newSetFromMap(new IdentityHashMap<>()));
    comparison.compare(written, read, new RoundTripLoss.Place(written.getClass(), null));
    return comparison.losses;
  }

  @SuppressWarnings("ReferenceEquality")
  private void compare(@Nullable Object a, @Nullable Object b, RoundTripLoss.Place place) {
    if (a == b) {
      return;
    } else if (a == null || b == null || kindOf(a) != kindOf(b)) {
      losses.add(RoundTripLoss.ofChange(place, a, b));
    } else if (enclosing.size() < DEEPEST && enclosing.add(a)) {
      if (!compareInside(a, b, place)) {
        losses.add(RoundTripLoss.ofChange(place, a, b));
      }
      enclosing.remove(a);
    }
  }

  /** Returns false if the two differ in a way that none of their parts accounts for. */
  private boolean compareInside(Object a, Object b, RoundTripLoss.Place place) {
    if (a instanceof Optional<?> optional) {
      compare(optional.orElse(null), ((Optional<?>) b).orElse(null), place);
      return true;
    } else if (a instanceof Map.Entry<?, ?> entry) {
      compare(entry.getKey(), ((Map.Entry<?, ?>) b).getKey(), place);
      compare(entry.getValue(), ((Map.Entry<?, ?>) b).getValue(), place);
      return true;
    } else if (a instanceof Collection || a instanceof Map || a.getClass().isArray()) {
      compareFields(a, b, place);
      return compareElements(a, b, place);
    } else if (ClassReflection.isOfJdk(a.getClass())
        || a instanceof JsonNode
        || a instanceof Enum) {
      return areSameLeaves(a, b);
    } else if (!isBean(a.getClass()) && a.equals(b)) {
      return true;
    }
    compareFields(a, b, place);
    return true;
  }

  private void compareFields(Object a, Object b, RoundTripLoss.Place holder) {
    if (a.getClass() == b.getClass()) {
      parts.computeIfAbsent(a.getClass(), this::partsOf).stream()
          .filter(part -> !leavesOut(holder.field(), part.field.getName()))
          .forEach(part -> comparePart(a, b, part));
    }
  }

  private void comparePart(Object a, Object b, Part part) {
    RoundTripLoss.Place place = new RoundTripLoss.Place(a.getClass(), part.field);
    Function<Object, @Nullable Object> read = part.reader;
    if (read == null) {
      if (!part.stored && isBean(a.getClass())) {
        losses.add(RoundTripLoss.ofClosedPackage(place));
      }
    } else if (part.stored) {
      compare(read.apply(a), read.apply(b), place);
    } else if (!trial(read.apply(a), read.apply(b), place).isEmpty()) {
      losses.add(part.isOneWay ? RoundTripLoss.ofOneWayField(place) : RoundTripLoss.ofField(place));
    }
  }

  private Set<RoundTripLoss> trial(
      @Nullable Object a, @Nullable Object b, RoundTripLoss.Place place) {
    RoundTripComparison trial = new RoundTripComparison(mapper, parts, enclosing);
    trial.compare(a, b, place);
    return trial.losses;
  }

  private static boolean leavesOut(@Nullable Field holder, String name) {
    JsonIgnoreProperties ignored =
        holder == null ? null : holder.getAnnotation(JsonIgnoreProperties.class);
    return ignored != null && List.of(ignored.value()).contains(name);
  }

  private boolean compareElements(Object a, Object b, RoundTripLoss.Place place) {
    List<?> left = elementsOf(a);
    List<?> right = elementsOf(b);
    if (left.size() != right.size() || (hasOwnOrder(a) && !hasOwnOrder(b))) {
      return false;
    } else if (a instanceof Set || a instanceof Map) {
      compareInAnyOrder(left, right, a instanceof Map, place);
    } else {
      IntStream.range(0, left.size()).forEach(i -> compare(left.get(i), right.get(i), place));
    }
    return true;
  }

  private void compareInAnyOrder(
      List<?> left, List<?> right, boolean entries, RoundTripLoss.Place place) {
    Map<@Nullable Object, @Nullable Object> byKey = new HashMap<>();
    right.forEach(element -> byKey.put(keyOf(element, entries), element));
    List<@Nullable Object> unpaired = new ArrayList<>();
    for (Object element : left) {
      if (byKey.containsKey(keyOf(element, entries))) {
        compare(element, byKey.remove(keyOf(element, entries)), place);
      } else {
        unpaired.add(element);
      }
    }
    for (Object element : unpaired.subList(0, Math.min(unpaired.size(), MOST_PAIRED))) {
      losses.addAll(fewestLosses(element, byKey.values().iterator(), place));
    }
  }

  private Set<RoundTripLoss> fewestLosses(
      @Nullable Object a, Iterator<?> candidates, RoundTripLoss.Place place) {
    Set<RoundTripLoss> fewest = null;
    while (candidates.hasNext() && (fewest == null || !fewest.isEmpty())) {
      Set<RoundTripLoss> found = trial(a, candidates.next(), place);
      fewest = fewest == null || found.size() < fewest.size() ? found : fewest;
    }
    return fewest == null ? Set.of() : fewest;
  }

  private static @Nullable Object keyOf(@Nullable Object element, boolean entries) {
    return entries && element instanceof Map.Entry<?, ?> entry ? entry.getKey() : element;
  }

  private static List<?> elementsOf(Object container) {
    if (container instanceof Collection<?> elements) {
      return new ArrayList<>(elements);
    } else if (container instanceof Map<?, ?> map) {
      return new ArrayList<>(map.entrySet());
    }
    return IntStream.range(0, Array.getLength(container))
        .mapToObj(i -> Array.get(container, i))
        .toList();
  }

  private static boolean hasOwnOrder(Object container) {
    return (container instanceof SortedSet<?> set && set.comparator() != null)
        || (container instanceof SortedMap<?, ?> map && map.comparator() != null);
  }

  /** Two objects of different kinds are never the same value. The JDK's are told by content. */
  private static Class<?> kindOf(Object value) {
    for (Class<?> kind :
        List.of(
            Set.class,
            Collection.class,
            Map.class,
            Map.Entry.class,
            JsonNode.class,
            Date.class,
            Calendar.class)) {
      if (kind.isInstance(value)) {
        return kind;
      }
    }
    return value instanceof Number && ClassReflection.isOfJdk(value.getClass())
        ? Number.class
        : value.getClass();
  }

  @SuppressWarnings("JavaUtilDate")
  private static boolean areSameLeaves(Object a, Object b) {
    if (a instanceof Number && a.getClass() != b.getClass()) {
      return a.toString().equals(b.toString()) || sameNumber(a.toString(), b.toString());
    } else if (a instanceof Date date) {
      return date.getTime() == ((Date) b).getTime()
          || (SqlDateDeserializer.isOne(a.getClass()) && a.toString().equals(b.toString()));
    } else if (a instanceof Calendar calendar) {
      return calendar.compareTo((Calendar) b) == 0
          && calendar.getTimeZone().hasSameRules(((Calendar) b).getTimeZone());
    } else if (a instanceof Pattern pattern && pattern.flags() != ((Pattern) b).flags()) {
      return false;
    }
    // The text comes first, since equals() looks up a URL's host. A lock has neither.
    String text = a.toString();
    return text.equals(b.toString())
        || text.startsWith(a.getClass().getName() + "@")
        || a.equals(b);
  }

  private static boolean sameNumber(String a, String b) {
    try {
      return new BigDecimal(a).compareTo(new BigDecimal(b)) == 0;
    } catch (NumberFormatException notFinite) {
      return false;
    }
  }

  private boolean isBean(Class<?> type) {
    try {
      return mapper.getSerializerProviderInstance().findValueSerializer(type)
          instanceof BeanSerializerBase;
    } catch (JsonMappingException cannotBeWritten) {
      return false;
    }
  }

  private List<Part> partsOf(Class<?> type) {
    JacksonClassView shape =
        JacksonClassView.of(mapper.getSerializationConfig(), mapper.constructType(type))
            .orElse(null);
    if (shape == null) {
      return List.of();
    }
    InferredAnnotations repairs =
        new InferredAnnotations(mapper.getSerializationConfig(), shape, true);
    return shape.allFields().stream()
        .map(
            field ->
                new Part(
                    field,
                    ClassReflection.readerOf(field).orElse(null),
                    repairs.keeps(field),
                    shape.isOneWay(field)))
        .toList();
  }

  /** A field, with no reader if its package is closed. */
  record Part(
      Field field,
      @Nullable Function<Object, @Nullable Object> reader,
      boolean stored,
      boolean isOneWay) {}
}
