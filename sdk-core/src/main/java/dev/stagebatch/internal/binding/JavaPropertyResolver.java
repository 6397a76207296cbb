package dev.stagebatch.internal.binding;

import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import dev.stagebatch.internal.codec.SerializedMembers;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds the stored field for a path of Java property names, as a repository's method gives them.
 *
 * <p>For example, {@code address.zipCode} becomes {@code address.zip} if that property has {@code
 * JsonProperty("zip")}. If an index has the field {@code address.zip}, the result takes that
 * field's former paths and default, so that the index serves the query. Otherwise they come from
 * the class: its aliases, and a default that it gives to an absent top-level member.
 */
public final class JavaPropertyResolver {
  private final @Nullable SerializedMembers root;
  private final List<FieldDefinition> indexed;

  /**
   * Creates a resolver for one resource type.
   *
   * @param root the members that the class writes, or null if the codec does not use Jackson
   * @param indexed the fields of all the type's indexes
   */
  public JavaPropertyResolver(@Nullable SerializedMembers root, List<FieldDefinition> indexed) {
    this.root = root;
    this.indexed = indexed;
  }

  /** Returns the JSON name of a top-level property, or empty if the class does not write it. */
  public Optional<String> memberName(String javaName) {
    return root == null
        ? Optional.of(javaName)
        : writerOf(root, javaName).map(BeanPropertyWriter::getName);
  }

  /** Returns the stored field, or throws {@link IllegalArgumentException} if there is none. */
  public FieldDefinition resolve(FieldDefinition property) {
    FieldKind kind = property.kind();
    if (root == null) {
      return fromIndex(kind, field -> field.path().equals(property.path()))
          .orElseThrow(
              () ->
                  new IllegalArgumentException(
                      "The type has a codec of its own, so it is unknown where the property '%s' is stored. If it is stored under that name, say so by declaring an index on it."
                          .formatted(property)));
    }
    SerializedMembers members = root;
    FieldPathResolver written =
        follow(members, new FieldDefinition(jsonPath(members, property.path()), kind));
    return fromIndex(
            kind, field -> !field.isId() && follow(members, field).path().equals(written.path()))
        .orElseGet(() -> fromClass(written, kind));
  }

  /** Prefers a field of the wanted kind. One that differs only in ignoring case serves too. */
  private Optional<FieldDefinition> fromIndex(FieldKind kind, Predicate<FieldDefinition> isAtPath) {
    return indexed.stream()
        .filter(field -> field.kind() == kind || (field.kind().isText() && kind.isText()))
        .filter(isAtPath)
        .min(Comparator.comparing(field -> field.kind() != kind))
        .map(field -> new FieldDefinition(field.path(), kind, field.formerly(), field.orElse()));
  }

  /**
   * Takes the class's default only where a stored null cannot occur, or where the class omits the
   * default. A nested member gets none, because it would also apply while its parent is null.
   */
  private static FieldDefinition fromClass(FieldPathResolver written, FieldKind kind) {
    List<String> paths = written.pathsThatAreRead();
    String orElse =
        written.lastProperties().stream()
            .filter(property -> written.steps.size() == 1)
            .filter(each -> each.writer.getType().isPrimitive() || each.leavesOutItsDefault())
            .flatMap(property -> property.defaultValue().stream())
            .filter(json -> !json.startsWith("[") && kind.encode(json) != null)
            .findFirst()
            .orElse(null);
    return new FieldDefinition(paths.get(0), kind, paths.subList(1, paths.size()), orElse);
  }

  private static String jsonPath(SerializedMembers root, String javaPath) {
    List<String> names = new ArrayList<>();
    Optional<SerializedMembers> holder = Optional.of(root);
    for (String javaName : javaPath.split("\\.", -1)) {
      BeanPropertyWriter writer =
          holder
              .flatMap(members -> writerOf(members, javaName))
              .filter(found -> !found.getName().contains("."))
              .orElseThrow(
                  () ->
                      new IllegalArgumentException(
                          "The property '%s' of %s is not stored as a member that a query can reach. It may be ignored or unwrapped, have a dot in its JSON name, or lie in a value that has its own serializer."
                              .formatted(javaPath, root.type.getRawClass().getName())));
      names.add(writer.getName());
      holder = membersInside(root, writer);
    }
    return String.join(".", names);
  }

  private static Optional<BeanPropertyWriter> writerOf(SerializedMembers holder, String javaName) {
    Pattern accessor = Pattern.compile("(?i)(get|is)?" + Pattern.quote(javaName));
    return holder.writers().stream()
        .filter(writer -> writer.getMember() != null)
        .filter(writer -> holder.type.isTypeOrSubTypeOf(writer.getMember().getDeclaringClass()))
        .filter(writer -> accessor.matcher(writer.getMember().getName()).matches())
        .min(Comparator.comparingInt(writer -> mismatch(writer.getMember().getName(), javaName)));
  }

  /** Ranks the accessors for a name, since a class may have both getUserName and getUsername. */
  private static int mismatch(String accessor, String javaName) {
    return accessor.equals(javaName) ? 0 : accessor.endsWith(javaName.substring(1)) ? 1 : 2;
  }

  private static Optional<SerializedMembers> membersInside(
      SerializedMembers root, BeanPropertyWriter writer) {
    try {
      return JsonShape.of(root.mapper, writer.getType(), writer, writer.getSerializer(), false)
          .filter(JsonShape::isBean)
          .map(shape -> new SerializedMembers(root.mapper, shape.type()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static FieldPathResolver follow(SerializedMembers root, FieldDefinition field) {
    try {
      return new FieldPathResolver(root, "", field, false);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
