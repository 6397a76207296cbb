package dev.stagebatch.internal.introspection;

import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.cfg.MapperConfig;
import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import java.net.URI;
import java.net.URL;
import java.util.Calendar;
import java.util.Currency;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TimeZone;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Tells which types are sure to be read. Keeping a field of another type, such as a clock or a
 * listener, would turn a class that loses that field into one that cannot be read at all.
 */
final class DeserializableTypes {
  private static final List<Class<?>> KNOWN =
      List.of(
          AtomicInteger.class,
          AtomicLong.class,
          AtomicBoolean.class,
          Enum.class,
          Date.class,
          Calendar.class,
          TimeZone.class,
          Currency.class,
          Locale.class,
          URI.class,
          URL.class,
          OptionalInt.class,
          OptionalLong.class,
          OptionalDouble.class,
          JsonNode.class);

  private final MapperConfig<?> config;
  private final Set<JavaType> visited = new HashSet<>();

  DeserializableTypes(MapperConfig<?> config) {
    this.config = config;
  }

  boolean of(JavaType type) {
    if (isKnown(type) || !visited.add(type)) {
      return true;
    } else if (type.getContentType() != null) {
      return (type.isConcrete() || ClassReflection.isOfJdk(type.getRawClass()))
          && (type.getKeyType() == null || isKnown(type.getKeyType()))
          && of(type.getContentType());
    }
    return JacksonClassView.of(config, type).filter(this::of).isPresent();
  }

  private boolean of(JacksonClassView shape) {
    if (shape.mapsItself() || shape.isPolymorphic()) {
      return true;
    }
    Map<AnnotatedField, String> names = new HashMap<>();
    shape.fields().forEach(field -> names.put(field, field.getName()));
    return shape.type().getType().isConcrete()
        && (shape.hasCreator() || InferredConstructor.of(shape, names).isPresent())
        && shape.written().stream()
            .flatMap(property -> shape.reader(property.getName()).stream())
            .allMatch(read -> shape.isCustom(read.getMutator()) || of(read.getPrimaryType()));
  }

  private static boolean isKnown(JavaType type) {
    return type.isJavaLangObject()
        || type.hasRawClass(Number.class)
        || ClassReflection.isScalar(type.getRawClass())
        || KNOWN.stream().anyMatch(type::isTypeOrSubTypeOf);
  }
}
