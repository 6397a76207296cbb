package dev.stagebatch.internal.binding;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.jsontype.TypeSerializer;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.type.TypeFactory;
import dev.stagebatch.internal.codec.DefaultMapper;
import dev.stagebatch.internal.codec.SerializedMembers;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.json.MemberEditor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodType;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Works out how {@code set} stores a new value: under which names, and as which JSON. It refuses
 * where the class could mean two things.
 */
public final class AssignedValue {

  private final FieldDefinition field;
  private final @Nullable FieldPathResolver written;
  private final @Nullable Object value;

  private interface Serializer {
    String write(Object value) throws IOException;
  }

  /** Takes the value for a field that was bound for {@link FieldUse#SET}. */
  public AssignedValue(FieldBinder.Bound bound, @Nullable Object value) {
    this.field = bound.path();
    this.written = bound.written;
    this.value = value;
    if (written != null && value != null && written.endsAtAList()) {
      throw refusal(written, "is an array, which set() cannot replace with one element");
    } else if (written != null && value == null && isPrimitive(written)) {
      throw new IllegalArgumentException(
          written.subject + "is primitive, so it cannot be set to null.");
    }
  }

  /** Returns an editor for the member, under the name that the class writes and all its others. */
  public MemberEditor editor() {
    return new MemberEditor(namesOnPath(), field.allPaths());
  }

  /** Returns the resource as its mapper writes it, with no checks, or empty for another codec. */
  public Optional<String> serializeUnchecked(Object resource) {
    try {
      return written == null
          ? Optional.empty()
          : Optional.of(
              written
                  .root
                  .mapper
                  .writerFor(specialized(written, written.root.type, resource))
                  .writeValueAsString(resource));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Returns the new value as JSON.
   *
   * @param resource what the class reads from the stored JSON, which tells the subtypes on the
   *     path; null if the class cannot read it
   */
  public String encodeFor(@Nullable Object resource) {
    if (written == null) {
      return value == null ? "null" : DefaultMapper.toJson(value);
    }
    try {
      List<BeanPropertyWriter> writers = writersFor(written, resource);
      return value == null ? "null" : encode(written, writers, value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private List<List<String>> namesOnPath() {
    // The resolver keeps a path that the class lacks in one piece.
    return written == null || written.steps.get(0).name().contains(".")
        ? Stream.of(field.path().split("\\.", -1)).map(List::of).toList()
        : written.steps.stream().map(FieldPathResolver.PathStep::names).toList();
  }

  /** Follows the path through the resource, and returns the writers that the property may have. */
  private List<BeanPropertyWriter> writersFor(FieldPathResolver written, @Nullable Object resource)
      throws IOException {
    ObjectMapper mapper = written.root.mapper;
    List<String> names = namesOnPath().stream().map(step -> step.get(0)).toList();
    JavaType declared = written.root.type;
    Object holder = resource;
    for (int step = 0; holder != null && step < names.size(); step++) {
      String name = names.get(step);
      if (holder instanceof Map<?, ?> map) {
        holder = entryIn(map, name);
        declared = requireNonNullElse(declared.getContentType(), TypeFactory.unknownType());
        continue;
      }
      JavaType actual = specialized(written, declared, holder);
      SerializedMembers members =
          actual.equals(written.root.type) ? written.root : new SerializedMembers(mapper, actual);
      BeanPropertyWriter writer = members.get(name);
      TypeSerializer typeId = mapper.getSerializerProviderInstance().findTypeSerializer(actual);
      if (typeId != null && name.equals(typeId.getPropertyName())) {
        throw refusal(written, "names the subtype, which set() cannot change");
      } else if (writer == null && !members.isExtensible()) {
        throw refusal(written, "is no property of the stored " + holder.getClass().getName());
      } else if (writer == null) {
        break;
      } else if (step == names.size() - 1) {
        return List.of(writer);
      }
      holder = valueIn(holder, writer);
      declared =
          writer.getType().isReferenceType() ? writer.getType().getContentType() : writer.getType();
    }
    return written.lastProperties().stream().map(property -> property.writer).toList();
  }

  /** Returns the object's own class, with the type arguments of its declared type. */
  private static JavaType specialized(FieldPathResolver written, JavaType declared, Object actual) {
    TypeFactory types = written.root.mapper.getTypeFactory();
    return declared.getRawClass().isInstance(actual)
        ? types.constructSpecializedType(declared, actual.getClass())
        : types.constructType(actual.getClass());
  }

  private static @Nullable Object entryIn(Map<?, ?> map, String name) {
    for (Map.Entry<?, ?> entry : map.entrySet()) { // get() may throw for a key of another class
      if (String.valueOf(entry.getKey()).equals(name)) {
        return entry.getValue();
      }
    }
    return null;
  }

  private static @Nullable Object valueIn(Object holder, BeanPropertyWriter writer) {
    try {
      Object member = writer.get(holder);
      return member instanceof Optional<?> optional ? optional.orElse(null) : member;
    } catch (Exception belongsToAnUnwrappedObject) {
      return null;
    }
  }

  private static String encode(
      FieldPathResolver written, List<BeanPropertyWriter> writers, Object given)
      throws IOException {
    ObjectMapper mapper = written.root.mapper;
    Set<String> encodings = new HashSet<>();
    for (BeanPropertyWriter writer : writers) {
      JavaType type = writer.getType();
      encodings.add(
          type.hasRawClass(Optional.class)
              ? encodeAs(
                  written,
                  type.getContentType(),
                  given,
                  held -> SerializedMembers.write(mapper, writer, Optional.of(held)))
              : encodeAs(
                  written, type, given, held -> SerializedMembers.write(mapper, writer, held)));
    }
    for (JsonShape entry : writers.isEmpty() ? written.values : List.<JsonShape>of()) { // of a map
      if (entry.sample().isPresent()) {
        encodings.add(
            encodeAs(
                written,
                entry.type(),
                given,
                held -> SerializedMembers.write(mapper, entry.serializer(), held)));
      }
    }
    if (encodings.size() > 1) {
      throw refusal(written, "is written differently by the subtypes");
    }
    return encodings.isEmpty() ? written.encode(given) : encodings.iterator().next();
  }

  /**
   * Encodes the value for a property of the given type. A value of another class is taken to be in
   * its stored form already, with two exceptions. A time is converted and then serialized. So is a
   * number for a numeric property, but only if the serializer keeps its value, since 250 could
   * otherwise mean euros or cents.
   */
  private static String encodeAs(
      FieldPathResolver written, JavaType type, Object given, Serializer serializer)
      throws IOException {
    Class<?> boxed = MethodType.methodType(type.getRawClass()).wrap().returnType();
    if (boxed.isInstance(given)) {
      return serializer.write(given);
    }
    FieldKind kind = written.field.kind();
    boolean isNumber = given instanceof Number && Number.class.isAssignableFrom(boxed);
    Object held = isNumber || kind == FieldKind.TIME ? converted(given, type) : null;
    if (held == null) {
      return written.encode(given);
    }
    String json = serializer.write(held);
    if (isNumber && !Arrays.equals(kind.encode(json), kind.encode(DefaultMapper.toJson(given)))) {
      throw refusal(
          written,
          "has a serializer that changes its number, so set() needs a Field of the class "
              + boxed.getSimpleName());
    }
    return json;
  }

  private static @Nullable Object converted(Object given, JavaType type) {
    try {
      return DefaultMapper.shared().readValue(DefaultMapper.toJson(given), type);
    } catch (IOException doesNotFit) {
      return null;
    }
  }

  private static boolean isPrimitive(FieldPathResolver written) {
    return !written.endsAtAList()
        && !written.values.isEmpty()
        && written.values.stream().allMatch(shape -> shape.type().isPrimitive());
  }

  private static IllegalArgumentException refusal(FieldPathResolver written, String why) {
    return new IllegalArgumentException(
        written.subject + why + ". You can write the whole value instead.");
  }
}
