package dev.stagebatch.internal.introspection;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonProperty.Access;
import com.fasterxml.jackson.databind.AnnotationIntrospector;
import com.fasterxml.jackson.databind.AnnotationIntrospector.ReferenceProperty;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.cfg.MapperConfig;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.AnnotatedClass;
import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import com.fasterxml.jackson.databind.introspect.AnnotatedMember;
import com.fasterxml.jackson.databind.introspect.AnnotatedMethod;
import com.fasterxml.jackson.databind.introspect.AnnotatedWithParams;
import com.fasterxml.jackson.databind.introspect.BeanPropertyDefinition;
import com.fasterxml.jackson.databind.introspect.POJOPropertiesCollector;
import com.fasterxml.jackson.databind.util.IgnorePropertiesUtil;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** A class as Jackson alone sees it: what it would write and read, beside the fields there are. */
public final class JacksonClassView {
  private static final Set<String> OF_EVERY_OBJECT = Set.of("hashCode", "toString");

  private final MapperConfig<?> config;
  private final AnnotationIntrospector annotations;
  private final AnnotatedClass type;
  private final POJOPropertiesCollector writing;
  private final POJOPropertiesCollector reading;
  private final List<BeanPropertyDefinition> written;
  private final Map<String, BeanPropertyDefinition> read = new LinkedHashMap<>();
  private final List<AnnotatedField> fieldsThatMatter;
  private final List<AnnotatedField> fields;

  private JacksonClassView(MapperConfig<?> config, JavaType javaType) {
    this.config = config;
    annotations = config.getAnnotationIntrospector();
    writing = InferredAnnotationIntrospector.unrepaired(config, javaType, true);
    reading = InferredAnnotationIntrospector.unrepairedReader(config, javaType);
    type = writing.getClassDef();
    written = writing.getProperties().stream().filter(p -> p.getAccessor() != null).toList();
    reading.getProperties().stream()
        .filter(property -> property.getMutator() != null)
        .forEach(property -> read.put(property.getName(), property));
    List<Field> state = ClassReflection.stateOf(type.getRawType());
    fieldsThatMatter =
        all(type.fields()).filter(f -> state.contains(f.getAnnotated()) && !isLeftOut(f)).toList();
    fields = fieldsThatMatter.stream().filter(field -> !isOneWay(field.getAnnotated())).toList();
  }

  /** Returns nothing unless this is a user's class, with properties that Jackson can tell apart. */
  public static Optional<JacksonClassView> of(MapperConfig<?> config, JavaType type) {
    if (ClassReflection.isOfJdk(type.getRawClass()) || type.isEnumType() || type.isArrayType()) {
      return Optional.empty();
    }
    try {
      return Optional.of(new JacksonClassView(config, type));
    } catch (IllegalArgumentException conflictThatJacksonWillReport) {
      return Optional.empty();
    }
  }

  public AnnotatedClass type() {
    return type;
  }

  public List<BeanPropertyDefinition> written() {
    return written;
  }

  /** Returns how a member of that name is read, if by a creator, a setter or a field. */
  Optional<BeanPropertyDefinition> reader(String name) {
    return Optional.ofNullable(read.get(name));
  }

  boolean readsByNameOf(AnnotatedField field) {
    return read.values().stream().anyMatch(p -> p.getInternalName().equals(field.getName()));
  }

  /** Tells whether the class says itself how it becomes JSON or comes back. */
  boolean mapsItself() {
    return writing.getJsonValueAccessor() != null
        || (!readsByParameters()
            && markedCreators().anyMatch(each -> each.getParameterCount() == 1))
        || isCustom(type);
  }

  public boolean isCustom(Annotated part) {
    return annotations.findSerializer(part) != null
        || annotations.findSerializationConverter(part) != null
        || annotations.findDeserializer(part) != null
        || annotations.findDeserializationConverter(part) != null;
  }

  boolean isPolymorphic() {
    return annotations.findPolymorphicTypeInfo(config, type) != null;
  }

  /** Tells whether Jackson knows how to make one from a JSON object. */
  boolean hasCreator() {
    return type.getDefaultConstructor() != null
        || readsByParameters()
        || annotations.findPOJOBuilder(type) != null
        || annotations.findValueInstantiator(type) != null
        || markedCreators().findAny().isPresent();
  }

  /** Returns the fields that should come back: all but those left out on purpose. */
  public List<AnnotatedField> fieldsThatMatter() {
    return fieldsThatMatter;
  }

  /** Returns those that matter and are not marked as read-only or write-only. */
  List<AnnotatedField> fields() {
    return fields;
  }

  /** Tells whether the class has a field of that name which need not come back. */
  boolean leavesOut(String name) {
    return all(type.fields()).anyMatch(field -> field.getName().equals(name))
        && fields().stream().noneMatch(field -> field.getName().equals(name));
  }

  /** Like {@link #fieldsThatMatter()}, with those that a subclass hides. */
  public List<Field> allFields() {
    List<Field> all = new ArrayList<>(ClassReflection.stateOf(type.getRawType()));
    all(type.fields())
        .filter(f -> !fieldsThatMatter.contains(f))
        .forEach(f -> all.remove(f.getAnnotated()));
    return all;
  }

  /** Tells whether members go by position, so that one more would move the others. */
  boolean isArray() {
    JsonFormat.Value format = annotations.findFormat(type);
    return format != null && format.getShape() == JsonFormat.Shape.ARRAY;
  }

  /** Tells whether a property, or the map of other members, takes the field there and back. */
  boolean carries(AnnotatedField field) {
    AnnotatedMember others = writing.getAnyGetterMethod();
    return field.equals(writing.getAnyGetterField())
        || (others instanceof AnnotatedMethod getter && givesOut(getter, field))
        || bothWays().anyMatch(p -> isOf(p, field))
        || bothWays()
            .anyMatch(p -> !hasOwnField(p) && p.hasGetter() && givesOut(p.getGetter(), field));
  }

  /** Tells whether the getter of a property with no field of its own works with this field. */
  boolean mayBeBehindAProperty(AnnotatedField field) {
    AnnotatedMember others = writing.getAnyGetterMethod();
    return (others != null && mayRead(others, field))
        || bothWays().anyMatch(p -> !hasOwnField(p) && mayRead(p.getAccessor(), field));
  }

  /** Tells whether a constructor's parameter or a method's only one is named after the field. */
  boolean isTaken(AnnotatedField field) {
    return read.values().stream()
            .anyMatch(p -> isOf(p, field) && (p.hasSetter() || p.hasConstructorParameter()))
        || all(type.memberMethods())
            .anyMatch(method -> method.getParameterCount() == 1 && isNamedAfter(method, field))
        || Stream.of(field.getDeclaringClass().getDeclaredConstructors())
            .flatMap(constructor -> InferredConstructor.parameterNames(constructor).stream())
            .anyMatch(name -> stem(name).equals(stem(field.getName())));
  }

  private Stream<BeanPropertyDefinition> bothWays() {
    return written.stream().filter(property -> read.containsKey(property.getName()));
  }

  /** Returns the public methods that give out the field's value, whatever they are called. */
  List<AnnotatedMethod> accessorsOf(AnnotatedField field) {
    var visibility = config.getDefaultVisibilityChecker(type.getRawType(), type);
    return all(type.memberMethods())
        .filter(method -> method.isPublic() && visibility.isGetterVisible(method))
        .filter(method -> givesOut(method, field))
        .toList();
  }

  public static boolean mayRead(AnnotatedMember accessor, AnnotatedField field) {
    return accessor instanceof AnnotatedMethod method
        && ClassFile.bodyOf(method.getAnnotated())
            .map(body -> body.fieldsRead().contains(field.getName()))
            .orElse(true);
  }

  private boolean readsByParameters() {
    return read.values().stream().anyMatch(BeanPropertyDefinition::hasConstructorParameter);
  }

  private Stream<AnnotatedWithParams> markedCreators() {
    return Stream.<AnnotatedWithParams>concat(
            type.getConstructors().stream(), type.getFactoryMethods().stream())
        .filter(
            creator -> {
              JsonCreator.Mode mode = annotations.findCreatorAnnotation(config, creator);
              return mode != null && mode != JsonCreator.Mode.DISABLED;
            });
  }

  private boolean hasOwnField(BeanPropertyDefinition property) {
    return all(type.fields()).anyMatch(field -> isOf(property, field));
  }

  private static boolean isOf(BeanPropertyDefinition property, AnnotatedField field) {
    return property.getInternalName().equals(field.getName()) || field.equals(property.getField());
  }

  private static boolean givesOut(AnnotatedMethod method, AnnotatedField field) {
    Class<?> result = method.getRawReturnType();
    if (method.getParameterCount() > 0
        || result == void.class
        || OF_EVERY_OBJECT.contains(method.getName())) {
      return false;
    }
    boolean mayBeCopy =
        result == Optional.class
            || (!ClassReflection.isScalar(result)
                && ClassReflection.areRelated(result, field.getRawType()));
    return isNamedAfter(method, field)
        || ClassFile.bodyOf(method.getAnnotated())
            .filter(
                body ->
                    body.onlyReturns(field.getName())
                        || (mayBeCopy && body.fieldsRead().equals(Set.of(field.getName()))))
            .isPresent();
  }

  private static boolean isNamedAfter(AnnotatedMethod method, AnnotatedField field) {
    return stem(method.getName()).equals(stem(field.getName()));
  }

  private static String stem(String name) {
    return name.replaceFirst("^(get|set|is|m)(?=\\p{Lu})", "")
        .replace("_", "")
        .toLowerCase(Locale.ROOT);
  }

  private List<AnnotatedMember> membersOf(AnnotatedField field) {
    List<AnnotatedMember> members = new ArrayList<>(List.of(field));
    all(type.memberMethods())
        .filter(method -> isNamedAfter(method, field) || givesOut(method, field))
        .forEach(members::add);
    reader(field.getName()).map(BeanPropertyDefinition::getMutator).ifPresent(members::add);
    return members;
  }

  /** Such a mark is usually meant for a web API, and its author does not expect a loss here. */
  public boolean isOneWay(Field field) {
    return all(type.fields())
        .filter(each -> each.getAnnotated().equals(field))
        .flatMap(each -> membersOf(each).stream())
        .map(annotations::findPropertyAccess)
        .anyMatch(access -> access == Access.READ_ONLY || access == Access.WRITE_ONLY);
  }

  private boolean isLeftOut(AnnotatedField field) {
    List<AnnotatedMember> members = membersOf(field);
    String name =
        written.stream()
            .filter(property -> isOf(property, field) || members.contains(property.getAccessor()))
            .map(BeanPropertyDefinition::getName)
            .findFirst()
            .orElse(field.getName());
    var ignored = config.getDefaultPropertyIgnorals(type.getRawType(), type);
    var included = config.getDefaultPropertyInclusions(type.getRawType(), type);
    AnnotatedClass content = config.introspectClassAnnotations(field.getType()).getClassInfo();
    return members.stream().anyMatch(this::isMarkedLeftOut)
        || Boolean.TRUE.equals(annotations.isIgnorableType(content))
        || IgnorePropertiesUtil.shouldIgnore(
            name,
            ignored == null ? null : ignored.getIgnored(),
            included == null ? null : included.getIncluded());
  }

  private boolean isMarkedLeftOut(AnnotatedMember member) {
    ReferenceProperty reference = annotations.findReferenceType(member);
    return annotations.hasIgnoreMarker(member)
        || (reference != null && reference.isBackReference())
        || annotations.findInjectableValue(member) != null;
  }

  private static <T> Stream<T> all(Iterable<T> members) {
    return StreamSupport.stream(members.spliterator(), false);
  }
}
