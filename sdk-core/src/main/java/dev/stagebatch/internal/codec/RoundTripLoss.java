package dev.stagebatch.internal.codec;

import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.cfg.MapperConfig;
import com.fasterxml.jackson.databind.exc.InvalidDefinitionException;
import com.fasterxml.jackson.databind.exc.InvalidTypeIdException;
import com.fasterxml.jackson.databind.exc.MismatchedInputException;
import dev.stagebatch.internal.introspection.ReflectionHelpers;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Collection;
import java.util.Date;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Describes what a class loses when written and read back, and the remedy. It quotes no data. */
record RoundTripLoss(Place place, String problem, String remedy) {
  private static final String NAME_THE_SUBTYPES =
      "Put @JsonTypeInfo(use = NAME) and @JsonSubTypes on the declared type.";

  /** The field where a loss occurs. A null field stands for the whole value. */
  record Place(Class<?> owner, @Nullable Field field) {
    @Override
    public String toString() {
      return field == null
          ? "A value of " + owner.getName()
          : "The field '" + field.getName() + "' of " + owner.getName();
    }
  }

  void warn() {
    CodecWarnings.warn(place.owner, place + " " + problem + ". " + remedy);
  }

  /** Explains why the value that was read differs from the value that was written. */
  static RoundTripLoss ofChange(Place place, @Nullable Object written, @Nullable Object read) {
    if (written instanceof Calendar || (written instanceof Date && read instanceof Date)) {
      return new RoundTripLoss(
          place,
          "comes back as another time, or in another zone",
          "Use a class of java.time, such as ZonedDateTime or LocalDate.");
    } else if (written == null && read instanceof Optional) {
      return new RoundTripLoss(
          place, "comes back empty where it was null", "Write Optional.empty().");
    } else if ((written instanceof SortedSet<?> set && set.comparator() != null)
        || (written instanceof SortedMap<?, ?> map && map.comparator() != null)) {
      return new RoundTripLoss(
          place, "comes back without its comparator", "Sort it in the constructor or the setter.");
    } else if (written != null && read != null && isOtherClass(written, read)) {
      return new RoundTripLoss(
          place,
          "comes back as %s where it was %s"
              .formatted(read.getClass().getTypeName(), written.getClass().getTypeName()),
          read.getClass().isInstance(written) && !ReflectionHelpers.isJdkClass(read.getClass())
              ? NAME_THE_SUBTYPES
              : "Declare it with its exact type, or add @JsonTypeInfo.");
    }
    return ofField(place);
  }

  static RoundTripLoss ofField(Place place) {
    return new RoundTripLoss(
        place,
        "does not come back as it was written",
        "To store it, give it a public accessor or @JsonProperty, and have the constructor and the"
            + " setter take it as it is. To leave it out, make it transient or add @JsonIgnore.");
  }

  static RoundTripLoss ofOneWayField(Place place) {
    return new RoundTripLoss(
        place,
        "does not come back, since its access is WRITE_ONLY or READ_ONLY",
        "To store it, drop that access, and give your web API a class or a mix-in of its own. To leave it out, make it transient or add @JsonIgnore.");
  }

  /** Finds Jackson 3 annotations that have no effect, since no Jackson 2 equivalent is present. */
  static List<RoundTripLoss> ofJackson3(Class<?> type) {
    List<RoundTripLoss> losses = new ArrayList<>();
    for (Class<?> each = type;
        each != null && !ReflectionHelpers.isJdkClass(each);
        each = each.getSuperclass()) {
      Stream<AnnotatedElement> parameters =
          Stream.of(each.getDeclaredConstructors()).flatMap(c -> Stream.of(c.getParameters()));
      Stream.<AnnotatedElement[]>of(
              new Class<?>[] {each},
              each.getInterfaces(),
              each.getDeclaredFields(),
              each.getDeclaredMethods(),
              parameters.toArray(AnnotatedElement[]::new))
          .flatMap(Stream::of)
          .flatMap(RoundTripLoss::jackson3Annotations)
          .findFirst()
          .ifPresent(
              found ->
                  losses.add(
                      new RoundTripLoss(
                          new Place(type, null),
                          "is stored without regard to Jackson 3's " + found,
                          "Import that annotation from com.fasterxml.jackson.databind, or implement JsonCodec with your Jackson 3 mapper.")));
    }
    return losses;
  }

  private static Stream<String> jackson3Annotations(AnnotatedElement element) {
    List<String> names =
        Stream.of(element.getAnnotations()).map(each -> each.annotationType().getName()).toList();
    return names.stream()
        .filter(name -> name.startsWith("tools.jackson.databind."))
        .filter(name -> !names.contains(name.replace("tools.", "com.fasterxml.")))
        .map(name -> "@" + name.substring(name.lastIndexOf('.') + 1))
        .map(
            name ->
                element instanceof Member member ? name + " on '" + member.getName() + "'" : name);
  }

  static RoundTripLoss ofClosedPackage(Place place) {
    return new RoundTripLoss(
        place,
        "is not stored, and is out of the codec's reach",
        "In module-info.java, add: opens %s to com.fasterxml.jackson.databind;"
            .formatted(place.owner.getPackageName()));
  }

  /** Explains why a value that was just written cannot be read back. */
  static RoundTripLoss ofFailure(Exception failure, Class<?> root, MapperConfig<?> config) {
    Class<?> culprit = culpritOf(failure);
    Place place =
        placeOnPath(failure)
            .or(
                () ->
                    placeThatDeclares(culprit, config.constructType(root), config, new HashSet<>()))
            .orElse(new Place(root, null));
    String problem = "is written, but cannot be read";
    if (isKotlinValueClass(culprit)) {
      return new RoundTripLoss(
          place,
          problem + ", since " + culprit.getName() + " is a Kotlin value class",
          "Add jackson-module-kotlin to JsonCodec.defaultMapper().");
    } else if (isMapKey(culprit, place, config)) {
      return new RoundTripLoss(
          place,
          problem + ", since its keys are of " + culprit.getName(),
          "Give that class a @JsonValue method that returns a String, and a @JsonCreator that takes"
              + " it.");
    } else if (failure instanceof InvalidTypeIdException unknown && unknown.getTypeId() != null) {
      return new RoundTripLoss(
          place,
          problem + ", since its subtype " + unknown.getTypeId() + " is unknown",
          "Add that to the @JsonSubTypes of " + culprit.getName() + ".");
    } else if (failure instanceof InvalidTypeIdException
        || (culprit != Void.class && config.constructType(culprit).isAbstract())) {
      return new RoundTripLoss(
          place,
          problem + ", since nothing tells which subtype of " + culprit.getName() + " it is",
          NAME_THE_SUBTYPES);
    } else if (!ReflectionHelpers.isJdkClass(culprit) && !culprit.isEnum()) {
      return new RoundTripLoss(
          place,
          problem + ", since no constructor of " + culprit.getName() + " fits" + fieldsOf(culprit),
          "Give it one that takes them as they are and under their names, and compile with -g or"
              + " -parameters. Or add @JsonCreator, or with Lombok @Builder and @Jacksonized. A"
              + " nested class must be static.");
    }
    return new RoundTripLoss(
        place,
        problem + " (" + failure.getClass().getSimpleName() + ")",
        "Read the value for the cause, and see that the mapper reads what it writes. To leave a field out, make it transient or add"
            + " @JsonIgnore.");
  }

  private static boolean isOtherClass(Object written, Object read) {
    boolean sameSort =
        written instanceof Collection
            ? read instanceof Collection && (written instanceof Set) == (read instanceof Set)
            : written instanceof Map && read instanceof Map;
    return !sameSort && written.getClass() != read.getClass();
  }

  private static String fieldsOf(Class<?> type) {
    return " its fields "
        + ReflectionHelpers.instanceFields(type).stream().map(Field::getName).toList();
  }

  private static boolean isKotlinValueClass(Class<?> type) {
    return Arrays.stream(type.getDeclaredMethods()).anyMatch(m -> m.getName().equals("box-impl"));
  }

  private static Class<?> culpritOf(Exception failure) {
    if (failure instanceof InvalidDefinitionException invalid && invalid.getType() != null) {
      return invalid.getType().getRawClass();
    } else if (failure instanceof InvalidTypeIdException unknown && unknown.getBaseType() != null) {
      return unknown.getBaseType().getRawClass();
    } else if (failure instanceof MismatchedInputException mismatch
        && mismatch.getTargetType() != null) {
      return mismatch.getTargetType();
    }
    return Void.class;
  }

  private static Optional<Place> placeOnPath(Exception failure) {
    Optional<Place> innermost = Optional.empty();
    if (failure instanceof JsonMappingException mapping) {
      for (JsonMappingException.Reference step : mapping.getPath()) {
        Object from = step.getFrom();
        Class<?> owner =
            from instanceof Class<?> type ? type : from == null ? Void.class : from.getClass();
        for (Field field : ReflectionHelpers.instanceFields(owner)) {
          if (field.getName().equals(step.getFieldName())) {
            innermost = Optional.of(new Place(owner, field));
          }
        }
      }
    }
    return innermost;
  }

  /** Finds a field of the unreadable class {@code culprit}, for errors that name no JSON path. */
  private static Optional<Place> placeThatDeclares(
      Class<?> culprit, JavaType type, MapperConfig<?> config, Set<JavaType> visited) {
    if (type.getContentType() != null) {
      return placeThatDeclares(culprit, type.getContentType(), config, visited);
    } else if (visited.add(type)) {
      for (Field field : ReflectionHelpers.instanceFields(type.getRawClass())) {
        JavaType declared = typeOf(field, config);
        Optional<Place> found =
            mentions(declared, culprit, false)
                ? Optional.of(new Place(type.getRawClass(), field))
                : placeThatDeclares(culprit, declared, config, visited);
        if (found.isPresent()) {
          return found;
        }
      }
    }
    return Optional.empty();
  }

  private static boolean isMapKey(Class<?> culprit, Place place, MapperConfig<?> config) {
    return place.field != null && mentions(typeOf(place.field, config), culprit, true);
  }

  private static boolean mentions(JavaType type, Class<?> wanted, boolean asKey) {
    return (!asKey && type.hasRawClass(wanted))
        || (type.getKeyType() != null && type.getKeyType().hasRawClass(wanted))
        || (type.getContentType() != null && mentions(type.getContentType(), wanted, asKey));
  }

  private static JavaType typeOf(Field field, MapperConfig<?> config) {
    return config.getTypeFactory().constructType(field.getGenericType());
  }
}
