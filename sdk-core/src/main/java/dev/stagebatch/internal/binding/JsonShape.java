package dev.stagebatch.internal.binding;

import static java.time.ZoneOffset.UTC;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.databind.BeanProperty;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationConfig;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.annotation.JsonSerialize;
import com.fasterxml.jackson.databind.introspect.AnnotatedMember;
import com.fasterxml.jackson.databind.jsontype.TypeSerializer;
import com.fasterxml.jackson.databind.jsontype.impl.ClassNameIdResolver;
import com.fasterxml.jackson.databind.ser.BeanSerializerFactory;
import com.fasterxml.jackson.databind.ser.ContainerSerializer;
import com.fasterxml.jackson.databind.ser.impl.BeanAsArraySerializer;
import com.fasterxml.jackson.databind.ser.std.BeanSerializerBase;
import com.fasterxml.jackson.databind.ser.std.JsonValueSerializer;
import com.fasterxml.jackson.databind.ser.std.MapSerializer;
import com.fasterxml.jackson.databind.ser.std.ReferenceTypeSerializer;
import com.fasterxml.jackson.databind.ser.std.StaticListSerializerBase;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializerBase;
import com.fasterxml.jackson.databind.util.ClassUtil;
import dev.stagebatch.internal.codec.SerializedMembers;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.Duration;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZonedDateTime;
import java.util.Date;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Describes what a mapper writes for a declared type, after unwrapping any lists and optionals.
 *
 * @param typeId the serializer of the subtype name, or null if the mapper writes no such name
 */
record JsonShape(
    ObjectMapper mapper,
    JavaType type,
    @Nullable BeanProperty member,
    JsonSerializer<Object> serializer,
    @Nullable TypeSerializer typeId,
    boolean isInList) {
  private static final ZonedDateTime TIME = ZonedDateTime.of(2001, 2, 3, 4, 5, 6, 0, UTC);

  /** Describes the declared type, or returns empty if a custom serializer hides what is written. */
  static Optional<JsonShape> of(
      ObjectMapper mapper,
      JavaType declared,
      @Nullable BeanProperty member,
      @Nullable JsonSerializer<?> given,
      boolean isInList)
      throws JsonMappingException {
    SerializerProvider provider = mapper.getSerializerProviderInstance();
    @SuppressWarnings("unchecked") // the serializer only receives values of the declared type
    JsonSerializer<Object> found =
        given == null
            ? provider.findValueSerializer(declared, member)
            : (JsonSerializer<Object>) given;
    JavaType content = declared.isMapLikeType() ? null : declared.getContentType();
    boolean holdsValues = content != null && !content.hasRawClass(declared.getRawClass());
    if (holdsValues && found instanceof ContainerSerializer<?> container) {
      return of(mapper, requireNonNull(content), member, container.getContentSerializer(), true);
    } else if (holdsValues
        && (found instanceof ReferenceTypeSerializer
            || found instanceof StaticListSerializerBase)) {
      return of(
          mapper, requireNonNull(content), member, null, isInList || !declared.isReferenceType());
    } else if (found instanceof JsonValueSerializer && !declared.isEnumType()) {
      AnnotatedMember value = provider.getConfig().introspect(declared).findJsonValueAccessor();
      return value == null
              || value.hasAnnotation(JsonSerialize.class)
              || value.hasAnnotation(JsonFormat.class)
          ? Optional.empty()
          : of(mapper, value.getType(), member, null, isInList);
    }
    TypeSerializer typeId =
        member == null || member.getMember() == null || declared.getContentType() != null
            ? provider.findTypeSerializer(declared)
            : BeanSerializerFactory.instance.findPropertyTypeSerializer(
                declared, provider.getConfig(), member.getMember());
    return Optional.of(new JsonShape(mapper, declared, member, found, typeId, isInList));
  }

  /** Returns the boxed class, or {@code Object} if the JSON depends on a value's subtype. */
  Class<?> boxed() {
    if (typeId != null && !isBean()) {
      return Object.class;
    }
    return type.isPrimitive() ? ClassUtil.wrapperType(type.getRawClass()) : type.getRawClass();
  }

  boolean isBean() {
    return serializer instanceof BeanSerializerBase;
  }

  /** Returns the type of a map's values, with the property's format. Empty if this is not a map. */
  Optional<JsonShape> mapContent() throws JsonMappingException {
    return (Object) serializer instanceof MapSerializer map && type.isMapLikeType()
        ? of(mapper, type.getContentType(), member, map.getContentSerializer(), false)
        : Optional.empty();
  }

  boolean isScalar() {
    return sample().filter(json -> !json.startsWith("{")).isPresent();
  }

  boolean writesNoNames() {
    return (Object) serializer instanceof BeanAsArraySerializer
        || serializer instanceof ToStringSerializerBase;
  }

  /** Returns whether every class that a value of this type can have is known. */
  boolean isClosed() {
    return typeId == null
        ? (isBean() && type.isConcrete()) || !subtypes().isEmpty()
        : !(typeId.getTypeIdResolver() instanceof ClassNameIdResolver) && !subtypes().isEmpty();
  }

  boolean isMap() {
    return type.isMapLikeType() && (Object) serializer instanceof MapSerializer;
  }

  /** Returns the members of each concrete subtype that is registered with Jackson. */
  List<SerializedMembers> subtypes() {
    SerializationConfig config = mapper.getSerializationConfig();
    return mapper
        .getSubtypeResolver()
        .collectAndResolveSubtypesByClass(
            config, config.introspectClassAnnotations(type).getClassInfo())
        .stream()
        .map(subtype -> mapper.constructType(subtype.getType()))
        .filter(subtype -> subtype.isConcrete() && !subtype.hasRawClass(type.getRawClass()))
        .filter(subtype -> !type.isJavaLangObject())
        .map(subtype -> new SerializedMembers(mapper, subtype))
        .toList();
  }

  /** Returns a sample value's JSON, which shows the format more reliably than Jackson's schema. */
  Optional<String> sample() {
    return boxed().isEnum()
        ? writeFirstOf(Stream.<Object>of(boxed().getEnumConstants()).limit(1).toList())
        : writeFirstOf(List.of("2001-02-03", true, new UUID(1, 1), 'a', URI.create("a")))
            .or(() -> number(1))
            .or(() -> time(TIME));
  }

  /** Returns the JSON for {@code n}, or empty if this type is not a number or a duration. */
  Optional<String> number(int n) {
    return writeFirstOf(
        List.of(
            (byte) n,
            (short) n,
            n,
            (long) n,
            (float) n,
            (double) n,
            BigInteger.valueOf(n),
            BigDecimal.valueOf(n),
            OptionalInt.of(n),
            OptionalLong.of(n),
            Duration.ofSeconds(n),
            Period.ofDays(n)));
  }

  /** Returns the JSON for the time, or empty if this type is not a date or a time. */
  Optional<String> time(ZonedDateTime time) {
    return writeFirstOf(
        List.of(
            time,
            time.toInstant(),
            time.toOffsetDateTime(),
            time.toLocalDateTime(),
            time.toLocalDate(),
            time.toLocalTime(),
            Year.from(time),
            YearMonth.from(time),
            Date.from(time.toInstant())));
  }

  private Optional<String> writeFirstOf(List<Object> samples) {
    try {
      for (Object sample : samples) {
        if (boxed().isEnum() || sample.getClass() == boxed()) {
          return Optional.of(SerializedMembers.write(mapper, serializer, sample));
        }
      }
    } catch (IOException | RuntimeException refusesTheSample) {
      // The serializer rejects the sample, so its format stays unknown.
    }
    return Optional.empty();
  }
}
