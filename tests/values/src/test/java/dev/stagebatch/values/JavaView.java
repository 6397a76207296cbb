package dev.stagebatch.values;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.introspect.AnnotatedMember;
import com.fasterxml.jackson.databind.introspect.BeanPropertyDefinition;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;

/** What a Java program finds at each path of an object, and how it would compare those values. */
final class JavaView {
  private final Map<String, List<Object>> byPath = new TreeMap<>();
  private final ObjectMapper mapper;
  private final boolean throughGetters;

  /** Some classes of the zoo show one thing in a getter, and hold another in the field. */
  JavaView(Object value, ObjectMapper mapper, boolean throughGetters) {
    this.mapper = mapper;
    this.throughGetters = throughGetters;
    collect("", value);
  }

  Map<String, List<Object>> byPath() {
    return byPath;
  }

  @SuppressWarnings("unchecked")
  static int compare(Object a, Object b) {
    if (a instanceof String || a instanceof UUID) { // the manual says that text goes by code point
      return Arrays.compare(
          a.toString().codePoints().toArray(), b.toString().codePoints().toArray());
    } else if (a instanceof Number) {
      return new BigDecimal(a.toString()).compareTo(new BigDecimal(b.toString()));
    } else if (a instanceof ZonedDateTime time) {
      return time.toInstant().compareTo(((ZonedDateTime) b).toInstant());
    } else if (a instanceof OffsetDateTime time) {
      return time.toInstant().compareTo(((OffsetDateTime) b).toInstant());
    }
    return ((Comparable<Object>) a).compareTo(b);
  }

  private void collect(String path, Object value) {
    if (value == null || value instanceof byte[] || path.split("\\.", -1).length > 3) {
      return;
    } else if (value instanceof ZoneId zone) {
      collect(path, zone.getId());
    } else if (value instanceof Optional<?> optional) {
      collect(path, optional.orElse(null));
    } else if (value instanceof Collection<?> elements) {
      elements.forEach(element -> collect(path, element));
    } else if (value.getClass().isArray()) {
      for (int i = 0; i < Array.getLength(value); i++) {
        collect(path, Array.get(value, i));
      }
    } else if (value instanceof Map<?, ?> map) {
      map.forEach(
          (key, element) -> {
            if (key instanceof String name && !name.isEmpty()) {
              collect(path + "." + name, element);
            }
          });
    } else if (value instanceof Comparable) {
      if (!(value instanceof Double number && number.isInfinite())) { // JSON has no such number
        byPath
            .computeIfAbsent(path.substring(1), any -> new ArrayList<>())
            .add(value instanceof Date date ? date.toInstant() : value);
      }
    } else if (value.getClass().getName().startsWith("dev.stagebatch")) {
      collectProperties(path, value);
    }
  }

  private void collectProperties(String path, Object bean) {
    for (BeanPropertyDefinition property :
        mapper
            .getSerializationConfig()
            .introspect(mapper.constructType(bean.getClass()))
            .findProperties()) {
      AnnotatedMember member = property.getAccessor();
      if (member != null) {
        member.fixAccess(true);
        Object value = member.getValue(bean);
        try {
          java.lang.reflect.Field field =
              bean.getClass().getDeclaredField(property.getInternalName());
          field.setAccessible(true);
          value = throughGetters ? value : field.get(bean);
        } catch (ReflectiveOperationException hasOnlyAGetter) {
          // The getter's value stands.
        }
        collect(path + "." + property.getName(), value);
      }
    }
  }
}
