package dev.stagebatch.internal.binding;

import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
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

  /**
   * Returns the resource's JSON with the new value in it.
   *
   * @param decoded what the class reads from {@code json}, or null if it cannot read that
   */
  public String putInto(String json, @Nullable Object decoded) {
    try {
      return new MemberEditor(steps(), field.allPaths()).set(json, encode(decoded));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private List<MemberEditor.Step> steps() {
    if (written == null || written.steps.get(0).name().contains(".")) {
      return Stream.of(field.path().split("\\.", -1))
          .map(name -> new MemberEditor.Step(List.of(name), "{}"))
          .toList();
    }
    return written.steps.stream()
        .map(step -> new MemberEditor.Step(step.names(), defaultObjectOf(step)))
        .toList();
  }

  /**
   * Returns what the class reads for an absent parent, so that its other members keep their value.
   */
  private static String defaultObjectOf(FieldPathResolver.PathStep step) {
    List<String> defaults =
        step.properties().stream()
            .map(property -> property.defaultValue().orElse("{}"))
            .distinct()
            .toList();
    return defaults.size() == 1 && defaults.get(0).startsWith("{") ? defaults.get(0) : "{}";
  }

  private String encode(@Nullable Object decoded) throws IOException {
    if (written == null) {
      return value == null ? "null" : DefaultMapper.toJson(value);
    }
    Set<String> encodings = new HashSet<>();
    for (BeanPropertyWriter writer : writersFor(written, decoded)) {
      encodings.add(value == null ? "null" : encodeWith(written, writer, value));
    }
    if (encodings.size() > 1) {
      throw refusal(written, "is written differently by the subtypes");
    }
    return !encodings.isEmpty()
        ? encodings.iterator().next()
        : value == null ? "null" : written.encode(value);
  }

  /**
   * Returns the writers that the property may have. For a top-level one, the stored subtype tells.
   */
  private static List<BeanPropertyWriter> writersFor(
      FieldPathResolver written, @Nullable Object decoded) {
    List<BeanPropertyWriter> declared =
        written.lastProperties().stream().map(property -> property.writer).toList();
    if (decoded == null || written.steps.get(0).properties().isEmpty()) {
      return declared;
    }
    ObjectMapper mapper = written.root.mapper;
    SerializedMembers stored =
        written.root.type.hasRawClass(decoded.getClass())
            ? written.root
            : new SerializedMembers(mapper, mapper.constructType(decoded.getClass()));
    BeanPropertyWriter first = stored.get(written.steps.get(0).name());
    if (first == null && !stored.isExtensible()) {
      throw new IllegalArgumentException(
          written.subject
              + "does not exist in its stored subtype, "
              + decoded.getClass().getName()
              + ".");
    }
    return first != null && written.steps.size() == 1 ? List.of(first) : declared;
  }

  private String encodeWith(FieldPathResolver written, BeanPropertyWriter writer, Object given)
      throws IOException {
    JavaType type = writer.getType();
    boolean isOptional = type.hasRawClass(Optional.class);
    JavaType content = isOptional ? type.getContentType() : type;
    Class<?> boxed = MethodType.methodType(content.getRawClass()).wrap().returnType();
    boolean isOwnClass = boxed.isInstance(given);
    Object held = isOwnClass ? given : converted(given, content);
    if (held == null) {
      return written.encode(given); // the Field has the class of what is written
    }
    String json =
        SerializedMembers.write(written.root.mapper, writer, isOptional ? Optional.of(held) : held);
    // A value of another class may be meant as the Java value or as the stored one. A time is the
    // same
    // either way, and anything else is accepted only if the two agree.
    if (!isOwnClass
        && field.kind() != FieldKind.TIME
        && !Arrays.equals(
            field.kind().encode(json), field.kind().encode(DefaultMapper.toJson(given)))) {
      throw refusal(
          written,
          "is a %s that its serializer changes, so set() needs a Field of that class"
              .formatted(boxed.getSimpleName()));
    }
    return json;
  }

  private static @Nullable Object converted(Object given, JavaType type) {
    try {
      return DefaultMapper.shared().readValue(DefaultMapper.toJson(given), type);
    } catch (IOException | RuntimeException notThatClass) {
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
