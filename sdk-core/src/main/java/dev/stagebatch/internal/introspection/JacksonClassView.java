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

/** Compares a class's fields with the properties that plain Jackson would write and read. */
public final class JacksonClassView {
  private static final Set<String> OBJECT_METHODS = Set.of("hashCode", "toString");

  private final MapperConfig<?> config;
  private final AnnotationIntrospector annotations;
  private final AnnotatedClass type;
  private final POJOPropertiesCollector writing;
  private final POJOPropertiesCollector reading;
  private final List<BeanPropertyDefinition> written;
  private final Map<String, BeanPropertyDefinition> read = new LinkedHashMap<>();
  private final List<AnnotatedField> expectedFields;
  private final List<AnnotatedField> fields;

  private JacksonClassView(MapperConfig<?> config, JavaType javaType) {
    this.config = config;
    annotations = config.getAnnotationIntrospector();
    writing = InferredAnnotationIntrospector.plainProperties(config, javaType, true);
    reading = InferredAnnotationIntrospector.plainReadProperties(config, javaType);
    type = writing.getClassDef();
    written = writing.getProperties().stream().filter(p -> p.getAccessor() != null).toList();
    reading.getProperties().stream()
        .filter(property -> property.getMutator() != null)
        .forEach(property -> read.put(property.getName(), property));
    List<Field> state = ReflectionHelpers.instanceFields(type.getRawType());
    expectedFields =
        all(type.fields()).filter(f -> state.contains(f.getAnnotated()) && !isLeftOut(f)).toList();
    fields = expectedFields.stream().filter(field -> !isOneWay(field.getAnnotated())).toList();
  }

  /** Returns empty for JDK classes, enums, arrays, and classes with conflicting properties. */
  public static Optional<JacksonClassView> of(MapperConfig<?> config, JavaType type) {
    if (ReflectionHelpers.isJdkClass(type.getRawClass())
        || type.isEnumType()
        || type.isArrayType()) {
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

  /** Returns the property that reads the named JSON member by a creator, a setter or a field. */
  Optional<BeanPropertyDefinition> reader(String name) {
    return Optional.ofNullable(read.get(name));
  }

  boolean readsByNameOf(AnnotatedField field) {
    return read.values().stream().anyMatch(p -> p.getInternalName().equals(field.getName()));
  }

  /** Returns whether the class defines its own conversion to or from JSON. */
  boolean hasCustomMapping() {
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

  /** Returns whether Jackson can instantiate the class from a JSON object. */
  boolean hasCreator() {
    return type.getDefaultConstructor() != null
        || readsByParameters()
        || annotations.findPOJOBuilder(type) != null
        || annotations.findValueInstantiator(type) != null
        || markedCreators().findAny().isPresent();
  }

  /** Returns the fields that should survive a round trip: all but the deliberately ignored ones. */
  public List<AnnotatedField> expectedFields() {
    return expectedFields;
  }

  /** Returns the {@link #expectedFields()} that are not marked as read-only or write-only. */
  List<AnnotatedField> fields() {
    return fields;
  }

  /** Returns whether the named field exists but is ignored, read-only or write-only. */
  boolean leavesOut(String name) {
    return all(type.fields()).anyMatch(field -> field.getName().equals(name))
        && fields().stream().noneMatch(field -> field.getName().equals(name));
  }

  /** Returns the {@link #expectedFields()}, plus superclass fields that a subclass hides. */
  public List<Field> allFields() {
    List<Field> all = new ArrayList<>(ReflectionHelpers.instanceFields(type.getRawType()));
    all(type.fields())
        .filter(f -> !expectedFields.contains(f))
        .forEach(f -> all.remove(f.getAnnotated()));
    return all;
  }

  /** Returns whether the class is written as a JSON array, where a new field would shift others. */
  boolean isArray() {
    JsonFormat.Value format = annotations.findFormat(type);
    return format != null && format.getShape() == JsonFormat.Shape.ARRAY;
  }

  /** Returns whether Jackson writes and reads the field, through a property or an any-getter. */
  boolean roundTrips(AnnotatedField field) {
    AnnotatedMember others = writing.getAnyGetterMethod();
    return field.equals(writing.getAnyGetterField())
        || (others instanceof AnnotatedMethod getter && returnsField(getter, field))
        || readWriteProperties().anyMatch(p -> isOf(p, field))
        || readWriteProperties()
            .anyMatch(p -> !hasOwnField(p) && p.hasGetter() && returnsField(p.getGetter(), field));
  }

  /** Returns whether the any-getter, or a getter with no field of its name, may read the field. */
  boolean mayBackAProperty(AnnotatedField field) {
    AnnotatedMember others = writing.getAnyGetterMethod();
    return (others != null && mayRead(others, field))
        || readWriteProperties().anyMatch(p -> !hasOwnField(p) && mayRead(p.getAccessor(), field));
  }

  /** Returns whether a constructor parameter or a one-argument method is named after the field. */
  boolean isSettable(AnnotatedField field) {
    return read.values().stream()
            .anyMatch(p -> isOf(p, field) && (p.hasSetter() || p.hasConstructorParameter()))
        || all(type.memberMethods())
            .anyMatch(method -> method.getParameterCount() == 1 && isNamedAfter(method, field))
        || Stream.of(field.getDeclaringClass().getDeclaredConstructors())
            .flatMap(constructor -> InferredConstructor.parameterNames(constructor).stream())
            .anyMatch(name -> stem(name).equals(stem(field.getName())));
  }

  private Stream<BeanPropertyDefinition> readWriteProperties() {
    return written.stream().filter(property -> read.containsKey(property.getName()));
  }

  /** Returns the public methods that return the field's value, whatever their names are. */
  List<AnnotatedMethod> accessorsOf(AnnotatedField field) {
    var visibility = config.getDefaultVisibilityChecker(type.getRawType(), type);
    return all(type.memberMethods())
        .filter(method -> method.isPublic() && visibility.isGetterVisible(method))
        .filter(method -> returnsField(method, field))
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

  private static boolean returnsField(AnnotatedMethod method, AnnotatedField field) {
    Class<?> result = method.getRawReturnType();
    if (method.getParameterCount() > 0
        || result == void.class
        || OBJECT_METHODS.contains(method.getName())) {
      return false;
    }
    boolean mayBeCopy =
        result == Optional.class
            || (!ReflectionHelpers.isScalar(result)
                && ReflectionHelpers.areRelated(result, field.getRawType()));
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
        .filter(method -> isNamedAfter(method, field) || returnsField(method, field))
        .forEach(members::add);
    reader(field.getName()).map(BeanPropertyDefinition::getMutator).ifPresent(members::add);
    return members;
  }

  /**
   * Returns whether the field is marked as read-only or write-only. Such a mark is usually meant
   * for a web API, so its author does not expect the store to lose the field.
   */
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
