package dev.stagebatch.internal.binding;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.jsontype.TypeSerializer;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import dev.stagebatch.internal.codec.SerializedMembers;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.json.CompactJson;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Follows a field's path through a class to find what the mapper writes there. If a class with
 * fixed members lacks the path, or writes another kind of value there, the field is rejected. If
 * the path leads through a map or a subtype, other classes may have the field, so a mismatch only
 * causes a warning. Inside a JSON tree or a custom serializer's output, nothing can be checked.
 */
final class FieldPathResolver {
  /** One name in the path as the mapper writes it, with its property in each possible subtype. */
  record PathStep(String name, List<JacksonPropertyInfo> properties, List<String> aliases) {
    /** Returns the name and then its aliases. */
    List<String> names() {
      return Stream.concat(Stream.of(name), aliases.stream()).toList();
    }
  }

  final List<PathStep> steps = new ArrayList<>();

  /** The types found at the path so far, one per class that has the path. Empty if unknown. */
  List<JsonShape> values;

  /** Whether a parent of the path's last member is a list. */
  boolean passesThroughList;

  @Nullable String mismatch;

  final SerializedMembers root;
  final String subject;
  final FieldDefinition field;
  private boolean subtypesDiffer;

  /** Whether a wrong path or kind only warns: inside a map or subtype, or if the caller asks so. */
  private boolean onlyWarns;

  /** Whether the path contains a name that is neither a written member nor an alias. */
  private boolean hasUnknownName;

  /** Whether a class with fixed members lacks a name in the path, so no value can have the path. */
  private boolean isSurelyWrong;

  FieldPathResolver(
      SerializedMembers root, String subject, FieldDefinition field, boolean mayRefuse)
      throws IOException {
    this.onlyWarns = !mayRefuse;
    this.root = root;
    this.subject = subject;
    this.field = field;
    values = JsonShape.of(root.mapper, root.type, null, null, false).stream().toList();
    for (String name : field.path().split("\\.", -1)) {
      descend(name);
    }
    // While a rename is being rolled out, a class reads the new name but writes the former one.
    if (hasUnknownName || !field.allPaths().contains(path())) {
      rejectPath();
    } else if (mayRefuse) {
      checkKind();
    }
  }

  String path() {
    return steps.stream().map(PathStep::name).collect(Collectors.joining("."));
  }

  /** Returns whether the path's last member is a list, in every class that has that member. */
  boolean endsAtAList() {
    return !values.isEmpty() && values.stream().allMatch(JsonShape::isInList);
  }

  List<JacksonPropertyInfo> lastProperties() {
    return steps.get(steps.size() - 1).properties;
  }

  /** Returns the path that the class writes, followed by its variants that use the aliases. */
  List<String> pathsThatAreRead() {
    List<String> paths = List.of("");
    for (PathStep step : steps) {
      List<String> names = step.names();
      paths =
          paths.stream()
              .flatMap(parent -> names.stream().map(n -> parent.isEmpty() ? n : parent + "." + n))
              .distinct()
              .toList();
    }
    return paths;
  }

  /** Returns the boxed class declared at the path, or {@code Object} if it is unknown or varies. */
  Class<?> propertyClass() {
    return values.isEmpty() || subtypesDiffer ? Object.class : values.get(0).boxed();
  }

  /** Returns the constant as JSON, in the format that the mapper uses at this path. */
  String encode(Object constant) throws IOException {
    String json =
        propertyClass() != Object.class && propertyClass().isInstance(constant)
            ? SerializedMembers.write(root.mapper, values.get(0).serializer(), constant)
            : null;
    if (json == null || (onlyWarns && !isOfItsKind(json))) {
      json = root.mapper.writeValueAsString(constant);
    }
    if (!isOfItsKind(json)) {
      throw new IllegalArgumentException(subject + wrongKind(json));
    }
    return CompactJson.of(json).text();
  }

  private void descend(String name) throws IOException {
    passesThroughList |= values.stream().anyMatch(JsonShape::isInList);
    if (!values.isEmpty() && values.stream().allMatch(JsonShape::isScalar)) {
      hasUnknownName = true;
      isSurelyWrong |= !onlyWarns;
      return;
    }
    List<SerializedMembers> holders = values.stream().flatMap(this::holdersOf).toList();
    String written = writtenName(name, holders);
    List<JacksonPropertyInfo> properties = new ArrayList<>();
    List<JsonShape> next = new ArrayList<>();
    for (JsonShape value : values) {
      onlyWarns |= value.isMap();
      value.mapContent().ifPresent(next::add);
    }
    for (SerializedMembers holder : holders) {
      BeanPropertyWriter writer = holder.get(written);
      if (writer != null && holder.type.isConcrete()) {
        properties.add(JacksonPropertyInfo.of(holder, writer));
      }
    }
    // If the declared class has the member, all subtypes inherit it and need no separate check.
    boolean isDeclared = !onlyWarns && !holders.isEmpty() && values.get(0).isBean();
    onlyWarns |= !isDeclared || holders.get(0).get(written) == null;
    for (SerializedMembers holder : onlyWarns ? holders : holders.subList(0, 1)) {
      BeanPropertyWriter writer = holder.get(written);
      if (writer != null) {
        JsonShape.of(root.mapper, writer.getType(), writer, writer.getSerializer(), false)
            .ifPresent(next::add);
      }
    }
    if (!properties.isEmpty() && values.stream().allMatch(FieldPathResolver::isWrapped)) {
      mismatch = "lies inside a wrapper that names the subtype. Put that name into the path.";
    } else if (!values.isEmpty() && values.stream().allMatch(JsonShape::writesNoNames)) {
      mismatch = "lies in what is written as text or as an array. Have that written as an object.";
    } else if (!steps.isEmpty() && values.stream().anyMatch(v -> v.serializer().usesObjectId())) {
      mismatch =
          "lies in an object that is written as its id where it repeats. Drop @JsonIdentityInfo.";
    } else if (properties.stream().anyMatch(JacksonPropertyInfo::hasGetterOfAnotherType)) {
      mismatch = "has a getter of another type, so either may be stored. Rename the getter.";
    }
    List<String> aliases = new ArrayList<>();
    properties.forEach(property -> aliases.addAll(property.aliases()));
    if (aliases.removeIf(alias -> !alias.equals(written) && anyWrites(holders, alias))) {
      mismatch =
          "has an alias that is also the name of another member, so the store cannot follow it. Write the older values again, and remove the alias.";
    }
    steps.add(new PathStep(written, properties, aliases));
    subtypesDiffer |= next.stream().map(JsonShape::boxed).distinct().count() > 1;
    values = next;
  }

  private Stream<SerializedMembers> holdersOf(JsonShape value) {
    return Stream.concat(
        value.isBean()
            ? Stream.of(new SerializedMembers(root.mapper, value.type()))
            : Stream.empty(),
        value.subtypes().stream());
  }

  /** Returns the member that the name probably means, and records if the name is unknown. */
  private String writtenName(String name, List<SerializedMembers> holders) {
    if (holders.isEmpty()
        || anyWrites(holders, name)
        || values.stream().anyMatch(value -> value.isMap() || namesSubtype(value, name))) {
      return name;
    }
    isSurelyWrong |= !onlyWarns && values.get(0).isBean() && holders.get(0).lacks(name);
    for (SerializedMembers holder : holders) {
      for (BeanPropertyWriter writer : holder.writers()) {
        if (JacksonPropertyInfo.of(holder, writer).aliases().contains(name)) {
          return writer.getName();
        }
      }
    }
    boolean mayHaveAny =
        holders.stream().anyMatch(SerializedMembers::isExtensible)
            || values.stream().anyMatch(value -> !value.isClosed());
    Optional<String> nearest =
        SerializedMembers.nearest(name, holders, mayHaveAny ? 0 : Integer.MAX_VALUE);
    hasUnknownName |= nearest.isPresent() || !mayHaveAny;
    return nearest.orElse(name);
  }

  private static boolean anyWrites(List<SerializedMembers> holders, String name) {
    return holders.stream().anyMatch(holder -> holder.get(name) != null);
  }

  private static boolean namesSubtype(JsonShape value, String name) {
    TypeSerializer id = value.typeId();
    return isWrapped(value) || (id != null && name.equals(id.getPropertyName()));
  }

  private static boolean isWrapped(JsonShape value) {
    TypeSerializer id = value.typeId();
    return id != null && id.getTypeInclusion() == JsonTypeInfo.As.WRAPPER_OBJECT;
  }

  private void rejectPath() {
    String lacking =
        "does not exist: " + root.type.getRawClass().getName() + " writes no such path.";
    if (!path().equals(field.path())) {
      String nearest = steps.isEmpty() ? "" : " The nearest is " + SafeText.quoted(path()) + ".";
      reject(lacking + nearest, isSurelyWrong);
    } else if (steps.stream().anyMatch(step -> step.name.contains("."))) {
      mismatch =
          "cannot be reached, since a dot in a path descends. Give the member a name without a dot.";
    } else {
      mismatch = lacking;
    }
    values = List.of();
    steps.clear();
    steps.add(new PathStep(field.path(), List.of(), List.of()));
  }

  private void checkKind() {
    List<String> wrong = values.stream().map(this::wrongKind).filter(Objects::nonNull).toList();
    if (!wrong.isEmpty() && wrong.size() == values.size()) {
      JsonShape only = values.get(0);
      reject(
          wrong.get(0),
          !onlyWarns && (only.sample().isPresent() || (only.isBean() && only.type().isConcrete())));
    }
  }

  private @Nullable String wrongKind(JsonShape value) {
    if (value.sample().isPresent()) {
      return value.sample().filter(json -> !isOfItsKind(json)).map(this::wrongKind).orElse(null);
    }
    List<SerializedMembers> holders = holdersOf(value).toList();
    return value.isMap() || value.isBean() || holders.stream().anyMatch(SerializedMembers::isBean)
        ? "is written as an object. Name a field inside it, such as %s."
            .formatted(
                SafeText.quoted(
                    path()
                        + "."
                        + SerializedMembers.nearest("", holders, Integer.MAX_VALUE).orElse("key")))
        : null;
  }

  private String wrongKind(String json) {
    return "is declared as %s, but the mapper writes it like %s. Give the Field the class of what is written%s."
        .formatted(
            field.kind(),
            SafeText.printable(json),
            field.kind() == FieldKind.TIME ? ", or have times written as ISO 8601 strings" : "");
  }

  private boolean isOfItsKind(String json) {
    return json.equals("null") || field.kind().encode(json) != null;
  }

  private void reject(String why, boolean isCertain) {
    if (isCertain) {
      throw new IllegalArgumentException(subject + why);
    }
    mismatch = why;
  }
}
