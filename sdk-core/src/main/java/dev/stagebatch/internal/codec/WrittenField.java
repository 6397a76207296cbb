package dev.stagebatch.internal.codec;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.databind.BeanProperty;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.SerializationConfig;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.annotation.JsonSerialize;
import com.fasterxml.jackson.databind.introspect.AnnotatedMember;
import com.fasterxml.jackson.databind.jsontype.NamedType;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.ser.ContainerSerializer;
import com.fasterxml.jackson.databind.ser.std.BeanSerializerBase;
import com.fasterxml.jackson.databind.ser.std.JsonValueSerializer;
import com.fasterxml.jackson.databind.ser.std.MapSerializer;
import com.fasterxml.jackson.databind.ser.std.ReferenceTypeSerializer;
import com.fasterxml.jackson.databind.ser.std.StaticListSerializerBase;
import com.fasterxml.jackson.databind.util.ClassUtil;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.field.FieldPath;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.text.Texts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.Duration;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a mapper writes at a field's path. It refuses only what it knows to be wrong: below a map, a
 * tree, a subtype or a serializer of the user's own there can be anything.
 */
public final class WrittenField {
  private static final ZonedDateTime TIME =
      ZonedDateTime.of(2001, 2, 3, 4, 5, 6, 0, ZoneOffset.UTC);

  /** Only writing a value tells the kind for sure: a serializer's schema may say anything. */
  private static final List<Object> SAMPLES =
      List.of(
          "2001-02-03",
          true,
          (byte) 1,
          (short) 1,
          1,
          1L,
          1f,
          1d,
          BigInteger.ONE,
          BigDecimal.ONE,
          new UUID(1, 1),
          TIME,
          TIME.toInstant(),
          TIME.toOffsetDateTime(),
          TIME.toLocalDateTime(),
          TIME.toLocalDate(),
          TIME.toLocalTime(),
          Duration.ofSeconds(1),
          Year.from(TIME),
          YearMonth.from(TIME),
          'a',
          URI.create("a"),
          OptionalInt.of(1),
          OptionalLong.of(1),
          Date.from(TIME.toInstant()));

  private final Members root;
  private final String typeName;
  private final FieldPath field;

  /**
   * What the path has led to, without the lists and optionals around it; null if that is unknown.
   */
  private @Nullable JavaType type;

  private @Nullable JsonSerializer<Object> serializer;

  /** The same as it is declared, also where its subtypes make it unknown. */
  private @Nullable JavaType declaredType;

  /** Whether the path has gone into a map or a subtype, below which nothing is refused. */
  private boolean isOpen;

  private WrittenField(Members root, String typeName, FieldPath field) {
    this.root = root;
    this.typeName = typeName;
    this.field = field;
  }

  /** Follows the path, and refuses one that the class cannot have, or writes as another kind. */
  public static WrittenField of(Members root, String typeName, FieldPath field) {
    WrittenField written = new WrittenField(root, typeName, field);
    try {
      written.enter(root.type, null, null);
      List<String> real = new ArrayList<>();
      for (String name : field.path().split("\\.", -1)) {
        written.descend(name).ifPresent(real::add);
      }
      if (!String.join(".", real).equals(field.path())) {
        throw written.lacking(String.join(".", real));
      }
      written.checkKind();
      return written;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the constant as it would be written at the path. */
  public String encode(Object constant) {
    try {
      String json =
          type != null && !isOpen && boxed(type).isInstance(constant)
              ? root.write(requireNonNull(serializer), constant)
              : root.mapper.writeValueAsString(constant);
      checkKindOf(json);
      return JsonText.of(json).text();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the boxed class that is declared at the path, or {@code Object}. */
  public Class<?> propertyClass() {
    return type == null ? Object.class : boxed(type);
  }

  /** Goes into the member that is nearest to the name, and returns that, unless there is none. */
  private Optional<String> descend(String name) throws IOException {
    if (type == null) {
      enterSubtypes(name);
      return Optional.of(name);
    } else if (type.isMapLikeType() && (Object) serializer instanceof MapSerializer) {
      isOpen = true;
      enter(type.getContentType(), null, null);
      return Optional.of(name);
    } else if (!isOpen && writtenSample(type).filter(json -> !json.startsWith("{")).isPresent()) {
      return Optional.empty();
    }
    Members members =
        serializer instanceof BeanSerializerBase ? new Members(root.mapper, type) : null;
    Optional<String> real =
        members != null && !isOpen && members.lacks(name)
            ? members.nearest(name)
            : Optional.of(name);
    if (members != null && members.get(real.orElse(name)) instanceof BeanPropertyWriter member) {
      enter(member.getType(), member, member.getSerializer());
    } else {
      enterSubtypes(name);
    }
    return real;
  }

  /** Goes into a member that only subtypes have, if the known ones agree on its class. */
  private void enterSubtypes(String name) throws IOException {
    List<BeanPropertyWriter> found = new ArrayList<>();
    if (declaredType != null && !declaredType.isJavaLangObject()) {
      SerializationConfig config = root.mapper.getSerializationConfig();
      for (NamedType subtype :
          root.mapper
              .getSubtypeResolver()
              .collectAndResolveSubtypesByClass(
                  config, config.introspectClassAnnotations(declaredType).getClassInfo())) {
        if (new Members(root.mapper, root.mapper.constructType(subtype.getType())).get(name)
            instanceof BeanPropertyWriter member) {
          found.add(member);
        }
      }
    }
    type = null;
    declaredType = null;
    if (found.stream().map(member -> boxed(member.getType())).distinct().count() == 1) {
      isOpen = true;
      enter(found.get(0).getType(), found.get(0), found.get(0).getSerializer());
    }
  }

  private void enter(
      JavaType declared, @Nullable BeanProperty member, @Nullable JsonSerializer<?> given)
      throws IOException {
    SerializerProvider provider = root.mapper.getSerializerProviderInstance();
    @SuppressWarnings("unchecked") // it is given only values of the declared type
    JsonSerializer<Object> found =
        given == null
            ? provider.findValueSerializer(declared, member)
            : (JsonSerializer<Object>) given;
    JavaType content = declared.isMapLikeType() ? null : declared.getContentType();
    boolean holdsValues = content != null && !content.hasRawClass(declared.getRawClass());
    if (holdsValues && found instanceof ContainerSerializer<?> container) {
      enter(requireNonNull(content), member, container.getContentSerializer());
    } else if (holdsValues
        && (found instanceof ReferenceTypeSerializer
            || found instanceof StaticListSerializerBase)) {
      enter(requireNonNull(content), member, null);
    } else if (found instanceof JsonValueSerializer && !declared.isEnumType()) {
      AnnotatedMember value = provider.getConfig().introspect(declared).findJsonValueAccessor();
      type = null;
      declaredType = null;
      if (value != null
          && !value.hasAnnotation(JsonSerialize.class)
          && !value.hasAnnotation(JsonFormat.class)) {
        enter(value.getType(), member, null);
      }
    } else {
      type =
          provider.findTypeSerializer(declared) == null || found instanceof BeanSerializerBase
              ? declared
              : null;
      declaredType = declared;
      serializer = found;
    }
  }

  private void checkKind() {
    if (type == null || isOpen) {
      return;
    }
    Optional<String> sample = writtenSample(type);
    if (sample.isPresent()) {
      checkKindOf(sample.get());
    } else if (serializer instanceof BeanSerializerBase && type.isConcrete()) {
      String inside = new Members(root.mapper, type).nearest("").orElse("");
      throw refusal(
          "is written as an object. Name a field inside it, such as "
              + Texts.quoted(field.path() + "." + inside)
              + ".");
    }
  }

  private void checkKindOf(String json) {
    if (!json.equals("null") && field.kind().encode(json) == null) {
      throw refusal(
          "is declared as %s, but the mapper writes it like %s. Give the Field the class of what is written%s."
              .formatted(
                  field.kind(),
                  Texts.printable(json),
                  field.kind() == FieldKind.TIME
                      ? ", or have times written as ISO 8601 strings"
                      : ""));
    }
  }

  private IllegalArgumentException lacking(String nearest) {
    return refusal(
        "does not exist: %s writes no such path.%s"
            .formatted(
                root.type.getRawClass().getName(),
                nearest.isEmpty() ? "" : " The nearest is " + Texts.quoted(nearest) + "."));
  }

  private IllegalArgumentException refusal(String why) {
    return new IllegalArgumentException(
        "The field " + Texts.quoted(field.path()) + " of " + typeName + " " + why);
  }

  private Optional<String> writtenSample(JavaType leaf) {
    Class<?> boxed = boxed(leaf);
    Optional<Object> sample =
        boxed.isEnum()
            ? Stream.<Object>of(boxed.getEnumConstants()).findFirst()
            : SAMPLES.stream().filter(each -> each.getClass() == boxed).findAny();
    try {
      return sample.isEmpty()
          ? Optional.empty()
          : Optional.of(root.write(requireNonNull(serializer), sample.get()));
    } catch (IOException | RuntimeException refusesTheSample) {
      return Optional.empty();
    }
  }

  private static Class<?> boxed(JavaType type) {
    return type.isPrimitive() ? ClassUtil.wrapperType(type.getRawClass()) : type.getRawClass();
  }
}
