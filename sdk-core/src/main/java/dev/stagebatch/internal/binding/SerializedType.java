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
 * What a mapper writes for a declared type, without the lists and optionals around it.
 *
 * @param typeId how the mapper names its subtype, if it does
 */
record SerializedType(
    ObjectMapper mapper,
    JavaType type,
    @Nullable BeanProperty member,
    JsonSerializer<Object> serializer,
    @Nullable TypeSerializer typeId,
    boolean isInList) {
  private static final ZonedDateTime TIME = ZonedDateTime.of(2001, 2, 3, 4, 5, 6, 0, UTC);

  /** Returns nothing if a serializer of the user's own hides what is written. */
  static Optional<SerializedType> of(
      ObjectMapper mapper,
      JavaType declared,
      @Nullable BeanProperty member,
      @Nullable JsonSerializer<?> given,
      boolean isInList)
      throws JsonMappingException {
    SerializerProvider provider = mapper.getSerializerProviderInstance();
    @SuppressWarnings("unchecked") // it is given only values of the declared type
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
    return Optional.of(new SerializedType(mapper, declared, member, found, typeId, isInList));
  }

  /** Returns the boxed class, or {@code Object} if only a subtype's name tells what is written. */
  Class<?> boxed() {
    if (typeId != null && !isBean()) {
      return Object.class;
    }
    return type.isPrimitive() ? ClassUtil.wrapperType(type.getRawClass()) : type.getRawClass();
  }

  boolean isBean() {
    return serializer instanceof BeanSerializerBase;
  }

  /** Returns what a map holds. A property's format applies to that too. */
  Optional<SerializedType> mapContent() throws JsonMappingException {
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

  /** Tells whether all the classes that its values can have are known. */
  boolean isClosed() {
    return typeId == null
        ? (isBean() && type.isConcrete()) || !subtypes().isEmpty()
        : !(typeId.getTypeIdResolver() instanceof ClassNameIdResolver) && !subtypes().isEmpty();
  }

  boolean isMap() {
    return type.isMapLikeType() && (Object) serializer instanceof MapSerializer;
  }

  /** Returns the members of each concrete class that is declared to Jackson as a subtype. */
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

  /** Only writing a value tells its kind for sure: a serializer's schema may say anything. */
  Optional<String> sample() {
    return boxed().isEnum()
        ? writeFirstOf(Stream.<Object>of(boxed().getEnumConstants()).limit(1).toList())
        : writeFirstOf(List.of("2001-02-03", true, new UUID(1, 1), 'a', URI.create("a")))
            .or(() -> number(1))
            .or(() -> time(TIME));
  }

  /** Returns how that number is written, if this is a number or a length of time. */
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

  /** Returns how that time is written, if this is a time or a part of one. */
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
      // What it writes is then unknown.
    }
    return Optional.empty();
  }
}
