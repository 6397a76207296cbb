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
 * Decides whether Jackson is certain to deserialize a type. The codec stores a field that plain
 * Jackson would omit only if the field has such a type. Storing a {@code Clock} or a listener, for
 * example, would make the whole value unreadable.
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
      return (type.isConcrete() || ReflectionHelpers.isJdkClass(type.getRawClass()))
          && (type.getKeyType() == null || isKnown(type.getKeyType()))
          && of(type.getContentType());
    }
    return JacksonClassView.of(config, type).filter(this::of).isPresent();
  }

  private boolean of(JacksonClassView view) {
    if (view.hasCustomMapping() || view.isPolymorphic()) {
      return true;
    }
    Map<AnnotatedField, String> names = new HashMap<>();
    view.fields().forEach(field -> names.put(field, field.getName()));
    return view.type().getType().isConcrete()
        && (view.hasCreator() || InferredConstructor.of(view, names).isPresent())
        && view.written().stream()
            .flatMap(property -> view.reader(property.getName()).stream())
            .allMatch(read -> view.isCustom(read.getMutator()) || of(read.getPrimaryType()));
  }

  private static boolean isKnown(JavaType type) {
    return type.isJavaLangObject()
        || type.hasRawClass(Number.class)
        || ReflectionHelpers.isScalar(type.getRawClass())
        || KNOWN.stream().anyMatch(type::isTypeOrSubTypeOf);
  }
}
