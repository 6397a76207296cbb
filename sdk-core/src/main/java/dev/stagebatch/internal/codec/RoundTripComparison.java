package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ser.std.BeanSerializerBase;
import dev.stagebatch.internal.introspection.InferredAnnotations;
import dev.stagebatch.internal.introspection.JacksonClassView;
import dev.stagebatch.internal.introspection.ReflectionHelpers;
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
 * Compares a value with the copy that was read back from its JSON. The comparison goes field by
 * field, since {@code equals} may be missing or compare only the id. Two documented losses are
 * ignored: a number's class, and a date's nanoseconds.
 */
final class RoundTripComparison {
  private static final int MAX_DEPTH = 200;

  /** Limits the quadratic search for the copies of set elements or map keys without equals(). */
  private static final int MAX_PAIRED = 100;

  private final ObjectMapper mapper;
  private final Map<Class<?>, List<ComparedField>> fieldsByClass;
  private final Set<Object> enclosing;
  private final Set<RoundTripLoss> losses = new LinkedHashSet<>();

  private RoundTripComparison(
      ObjectMapper mapper,
      Map<Class<?>, List<ComparedField>> fieldsByClass,
      Set<Object> enclosing) {
    this.mapper = mapper;
    this.fieldsByClass = fieldsByClass;
    this.enclosing = enclosing;
  }

  /** Returns the losses, and caches the fields of each class it visits in {@code fieldsByClass}. */
  static Set<RoundTripLoss> lossesBetween(
      Object written,
      @Nullable Object read,
      ObjectMapper mapper,
      Map<Class<?>, List<ComparedField>> fieldsByClass) {
    RoundTripComparison comparison =
        new RoundTripComparison(
            mapper, fieldsByClass, Collections.newSetFromMap(new IdentityHashMap<>()));
    comparison.compare(written, read, new RoundTripLoss.Place(written.getClass(), null));
    return comparison.losses;
  }

  @SuppressWarnings("ReferenceEquality")
  private void compare(@Nullable Object a, @Nullable Object b, RoundTripLoss.Place place) {
    if (a == b) {
      return;
    } else if (a == null || b == null || kindOf(a) != kindOf(b)) {
      losses.add(RoundTripLoss.ofChange(place, a, b));
    } else if (enclosing.size() < MAX_DEPTH && enclosing.add(a)) {
      if (!compareInside(a, b, place)) {
        losses.add(RoundTripLoss.ofChange(place, a, b));
      }
      enclosing.remove(a);
    }
  }

  /** Records how fields and elements differ. Returns false if the objects differ as a whole. */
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
    } else if (ReflectionHelpers.isJdkClass(a.getClass())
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
      fieldsByClass.computeIfAbsent(a.getClass(), this::comparedFields).stream()
          .filter(compared -> !leavesOut(holder.field(), compared.field.getName()))
          .forEach(compared -> compareField(a, b, compared));
    }
  }

  private void compareField(Object a, Object b, ComparedField compared) {
    RoundTripLoss.Place place = new RoundTripLoss.Place(a.getClass(), compared.field);
    Function<Object, @Nullable Object> read = compared.reader;
    if (read == null) {
      if (!compared.stored && isBean(a.getClass())) {
        losses.add(RoundTripLoss.ofClosedPackage(place));
      }
    } else if (compared.stored) {
      compare(read.apply(a), read.apply(b), place);
    } else if (!trial(read.apply(a), read.apply(b), place).isEmpty()) {
      losses.add(
          compared.isOneWay ? RoundTripLoss.ofOneWayField(place) : RoundTripLoss.ofField(place));
    }
  }

  private Set<RoundTripLoss> trial(
      @Nullable Object a, @Nullable Object b, RoundTripLoss.Place place) {
    RoundTripComparison trial = new RoundTripComparison(mapper, fieldsByClass, enclosing);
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
    for (Object element : unpaired.subList(0, Math.min(unpaired.size(), MAX_PAIRED))) {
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

  /** Returns the class that two values must share to be equal. For any set, that is {@code Set}. */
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
    return value instanceof Number && ReflectionHelpers.isJdkClass(value.getClass())
        ? Number.class
        : value.getClass();
  }

  @SuppressWarnings("JavaUtilDate")
  private static boolean areSameLeaves(Object a, Object b) {
    if (a instanceof Number && a.getClass() != b.getClass()) {
      return a.toString().equals(b.toString()) || sameNumber(a.toString(), b.toString());
    } else if (a instanceof Date date) {
      return date.getTime() == ((Date) b).getTime()
          || (SqlDateDeserializer.isSqlDate(a.getClass()) && a.toString().equals(b.toString()));
    } else if (a instanceof Calendar calendar) {
      return calendar.compareTo((Calendar) b) == 0
          && calendar.getTimeZone().hasSameRules(((Calendar) b).getTimeZone());
    } else if (a instanceof Pattern pattern && pattern.flags() != ((Pattern) b).flags()) {
      return false;
    }
    // The strings are compared first, because URL.equals() does a DNS lookup. An object without its
    // own toString(), such as a lock, counts as unchanged.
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

  private List<ComparedField> comparedFields(Class<?> type) {
    JacksonClassView view =
        JacksonClassView.of(mapper.getSerializationConfig(), mapper.constructType(type))
            .orElse(null);
    if (view == null) {
      return List.of();
    }
    InferredAnnotations inferred =
        new InferredAnnotations(mapper.getSerializationConfig(), view, true);
    return view.allFields().stream()
        .map(
            field ->
                new ComparedField(
                    field,
                    ReflectionHelpers.readerOf(field).orElse(null),
                    inferred.keeps(field),
                    view.isOneWay(field)))
        .toList();
  }

  /** A field to compare. The reader is null if the field's package is not open to Jackson. */
  record ComparedField(
      Field field,
      @Nullable Function<Object, @Nullable Object> reader,
      boolean stored,
      boolean isOneWay) {}
}
