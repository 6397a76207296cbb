package dev.stagebatch.internal.binding;

import dev.stagebatch.internal.codec.CodecWarnings;
import dev.stagebatch.internal.codec.DefaultMapper;
import dev.stagebatch.internal.codec.SerializedMembers;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Checks fields against one type's class, and caches the results for later queries. */
public final class FieldBinder {
  /** Bounds the cache, because an application may take field paths from its own callers. */
  private static final int MAX_CACHED = 1000;

  private final String typeName;
  private final Supplier<@Nullable SerializedMembers> members;
  private final Supplier<String> emptyValue;
  private final Map<Declared, Bound> cache = new ConcurrentHashMap<>();

  private record Declared(
      FieldDefinition path, Class<?> constants, @Nullable Object orElse, FieldUse use) {}

  /** A field that was checked against the type's class, in the form that is sent to the store. */
  public static final class Bound {
    final @Nullable FieldPathResolver written;
    private final Class<?> valueClass;
    private final List<String> warnings = new ArrayList<>();
    private FieldDefinition path;

    private Bound(FieldDefinition path, Class<?> valueClass, @Nullable FieldPathResolver written) {
      this.path = path;
      this.valueClass = valueClass;
      this.written = written;
    }

    public FieldDefinition path() {
      return path;
    }

    /** Returns the boxed class that the {@code Field} was declared with. */
    public Class<?> valueClass() {
      return valueClass;
    }

    /** Returns the path that the class writes, which may be one of the field's former paths. */
    public String writtenPath() {
      return written == null ? path.path() : written.path();
    }

    /** Returns the boxed class of the field's property, or {@code Object} if it is unknown. */
    public Class<?> propertyClass() {
      return written == null ? Object.class : written.propertyClass();
    }

    /**
     * Returns the constant as JSON in the property's format. Strings and numbers bypass that
     * format, because a serializer that rounds or masks them would change the condition.
     */
    public String encode(Object constant) {
      try {
        return written == null || constant instanceof String || constant instanceof Number
            ? DefaultMapper.toJson(constant)
            : written.encode(constant);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /**
   * Creates a binder for one resource type.
   *
   * @param members supplies the members that the class writes, or null if the codec is not Jackson
   * @param emptyValue supplies the JSON of the value that the codec reads from an empty object
   */
  public FieldBinder(
      String typeName, Supplier<@Nullable SerializedMembers> members, Supplier<String> emptyValue) {
    this.typeName = typeName;
    this.members = members;
    this.emptyValue = emptyValue;
  }

  /** Checks a field: throws if the class cannot have it, and warns if queries may miss values. */
  public Bound bind(
      FieldDefinition path, Class<?> constants, @Nullable Object orElse, FieldUse use) {
    Declared declared = new Declared(path, constants, orElse, use);
    SerializedMembers root = path.isId() ? null : members.get();
    Bound bound = cache.get(declared);
    if (bound == null) {
      try {
        bound = examine(declared, root);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      if (cache.size() < MAX_CACHED) {
        cache.put(declared, bound);
      }
    }
    for (String warning : bound.warnings) {
      Class<?> about = root == null ? constants : root.type.getRawClass();
      CodecWarnings.warn(about, subject(path, root) + warning);
    }
    return bound;
  }

  /** Warns if {@code where(name, value)} may miss values, as when the class has no such member. */
  public void checkMember(String name, Optional<FieldDefinition> field) {
    SerializedMembers root = members.get();
    if (root != null && root.lacks(name)) {
      CodecWarnings.warn(
          root.type.getRawClass(),
          "A query on %s names the field %s, which %s does not write. Only values of another class can match. where() takes a top-level name as it is in the JSON; for a nested one, use a Field.%s"
              .formatted(
                  typeName,
                  SafeText.quoted(name),
                  root.type.getRawClass().getName(),
                  SerializedMembers.nearest(name, List.of(root), Integer.MAX_VALUE)
                      .map(nearest -> " The nearest is " + SafeText.quoted(nearest) + ".")
                      .orElse("")));
    } else if (root != null) {
      field.ifPresent(path -> bind(path, Object.class, null, FieldUse.MEMBER));
    }
  }

  private Bound examine(Declared declared, @Nullable SerializedMembers root) throws IOException {
    FieldDefinition path = declared.path;
    FieldPathResolver written =
        root == null
            ? null
            : new FieldPathResolver(
                root, subject(path, root), path, declared.use != FieldUse.MEMBER);
    if (declared.use == FieldUse.SUBSTRING && written != null && written.endsAtAList()) {
      throw new IllegalArgumentException(
          subject(path, root)
              + "is an array, and contains() searches inside text. To find an element, use is().");
    }
    Bound bound = new Bound(path, declared.constants, written);
    if (declared.orElse != null) {
      bound.path =
          new FieldDefinition(
              path.path(), path.kind(), path.formerly(), bound.encode(declared.orElse));
    }
    if (written != null && written.mismatch != null) {
      bound.warnings.add(written.mismatch);
    }
    if (declared.use == FieldUse.INCREMENT) {
      prepareIncrement(bound, subject(path, root));
    } else if (declared.use == FieldUse.SET) {
      checkSet(bound, subject(path, root));
    } else if (written != null) {
      bound.warnings.addAll(
          FieldWarnings.of(written, bound.path, declared.constants, declared.use));
    }
    if (declared.use.isRange() && declared.constants.isEnum()) {
      bound.warnings.add(FieldWarnings.RANGE_OVER_ENUM);
    }
    return bound;
  }

  /** Gives the field its property's aliases as former paths, and the class's default as its own. */
  private void prepareIncrement(Bound bound, String subject) throws IOException {
    FieldDefinition field = bound.path;
    FieldPathResolver written = bound.written;
    List<String> paths = field.allPaths();
    List<BigDecimal> starts;
    if (written == null) {
      starts = List.of(numberAt(field.path(), emptyValue));
    } else {
      List<JacksonPropertyInfo> properties = written.lastProperties();
      checkChangeInJson(written, "an increment", subject, bound.warnings);
      paths =
          Stream.concat(paths.stream(), written.pathsThatAreRead().stream()).distinct().toList();
      starts =
          properties.stream()
              .map(property -> numberAt("", () -> property.defaultValue().orElse("0")))
              .sorted()
              .toList();
    }
    String start = field.orElse();
    if (start == null && !starts.isEmpty()) {
      if (starts.get(0).compareTo(starts.get(starts.size() - 1)) != 0) {
        bound.warnings.add(
            "has different defaults in the subtypes, so an increment starts from 0. Say where it starts, with orElse().");
      } else if (starts.get(0).signum() != 0) {
        start = starts.get(0).toString();
      }
    }
    bound.path =
        new FieldDefinition(paths.get(0), FieldKind.NUMBER, paths.subList(1, paths.size()), start);
  }

  private static void checkSet(Bound bound, String subject) {
    FieldPathResolver written = bound.written;
    if (bound.path.isId()) {
      throw new IllegalArgumentException(
          "An id cannot be set. Delete the resource and create another.");
    } else if (written != null && written.passesThroughList) {
      throw new IllegalArgumentException(
          subject
              + "lies in an array, so set() cannot tell which element to change. Write the whole value instead.");
    } else if (written != null) {
      checkChangeInJson(written, "a new value", subject, bound.warnings);
    }
  }

  /** Checks a change that is made in the stored JSON, where the class's own code cannot react. */
  private static void checkChangeInJson(
      FieldPathResolver written, String change, String subject, List<String> warnings) {
    List<JacksonPropertyInfo> properties = written.lastProperties();
    if (!properties.isEmpty() && properties.stream().allMatch(JacksonPropertyInfo::isComputed)) {
      throw new IllegalArgumentException(
          "%sis computed by a getter, so %s would vanish. Change what it is computed from."
              .formatted(subject, change));
    } else if (properties.stream().anyMatch(JacksonPropertyInfo::isComputed)) {
      warnings.add(
          "is computed by a getter in one of the subtypes, where %s would vanish. Give that getter another name."
              .formatted(change));
    }
    for (FieldPathResolver.PathStep step : written.steps) {
      for (JacksonPropertyInfo property : step.properties()) {
        for (String name : property.siblingsThatMayBeDerived()) {
          warnings.add(
              "is changed in the store, where the field '%s' of %s may go stale, since no constructor or setter takes that. If it is derived, make it transient or compute it in its accessor. Otherwise give it a setter."
                  .formatted(name, property.owner.getRawClass().getName()));
        }
      }
    }
  }

  /** Returns the number at the path, or 0 if there is none or the supplier fails. */
  private static BigDecimal numberAt(String path, Supplier<String> json) {
    try {
      String pointer = path.isEmpty() ? "" : "/" + path.replace('.', '/');
      return DefaultMapper.shared().readTree(json.get()).at(pointer).decimalValue();
    } catch (IOException | RuntimeException refusesAnEmptyObject) {
      return BigDecimal.ZERO;
    }
  }

  private String subject(FieldDefinition path, @Nullable SerializedMembers root) {
    String javaClass = root == null ? "" : " (" + root.type.getRawClass().getName() + ")";
    return "The field " + SafeText.quoted(path.name()) + " of " + typeName + javaClass + " ";
  }
}
