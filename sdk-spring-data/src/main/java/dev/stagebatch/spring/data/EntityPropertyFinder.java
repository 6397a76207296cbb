package dev.stagebatch.spring.data;

import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.core.annotation.MergedAnnotations.SearchStrategy;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/** Finds the field that holds a class's id or version, and throws if that is in doubt. */
final class EntityPropertyFinder {
  private final Class<?> owner;
  private final List<Field> fields = new ArrayList<>();
  private final List<Method> methods;

  EntityPropertyFinder(Class<?> owner) {
    this.owner = owner;
    this.methods = List.of(ReflectionUtils.getAllDeclaredMethods(owner));
    ReflectionUtils.doWithFields(
        owner, fields::add, field -> !Modifier.isStatic(field.getModifiers()));
  }

  /** Finds the field that has the annotation with this class name, or whose accessor has it. */
  Optional<EntityProperty> annotated(String annotation) {
    List<Field> found = fields.stream().filter(field -> has(field, annotation)).toList();
    if (found.isEmpty()) {
      List<String> accessors = methodsWith(annotation).toList();
      found =
          fields.stream()
              .filter(field -> accessors.stream().anyMatch(name -> isAccessor(name, field)))
              .toList();
    }
    if (found.size() > 1) {
      throw refusal("has several properties with @%s. Keep one.".formatted(annotation));
    }
    return found.stream().findFirst().map(this::propertyIn);
  }

  /** Returns the field of that name in the lowest class that has one. */
  Optional<EntityProperty> named(String name) {
    return fieldsNamed(name).findFirst().map(this::propertyIn);
  }

  /** Two fields of one name would share one JSON member. */
  void checkIsAlone(EntityProperty property) {
    if (fieldsNamed(property.field().getName()).count() > 1) {
      throw refusal("has two fields named '%s'. Rename one.".formatted(property.field().getName()));
    }
  }

  /** Call this if no field has the annotation, since one on a method would then be ignored. */
  void checkNoMethodHas(String annotation) {
    Optional<String> method = methodsWith(annotation).findFirst();
    if (method.isPresent()) {
      throw refusal(
          "has @%s on the method %s, which is named after none of its fields. Move the annotation to a field, or remove it."
              .formatted(annotation, method.get()));
    }
  }

  private Stream<String> methodsWith(String annotation) {
    return methods.stream().filter(method -> has(method, annotation)).map(Method::getName);
  }

  private boolean isAccessor(String method, Field field) {
    return Stream.of(field.getName(), nameOf(field))
        .anyMatch(name -> method.matches("(?i)(get|set)?" + Pattern.quote(name)));
  }

  private EntityProperty propertyIn(Field field) {
    ReflectionUtils.makeAccessible(field);
    return new EntityProperty(field, nameOf(field), boxed(ResolvableType.forField(field, owner)));
  }

  /** Drops a leading underscore if a getter does, and no other field can be behind that getter. */
  private String nameOf(Field field) {
    String plain = field.getName().replaceFirst("^_", "");
    boolean hasGetter =
        methods.stream()
            .filter(method -> method.getName().equals("get" + StringUtils.capitalize(plain)))
            .map(getter -> boxed(ResolvableType.forMethodReturnType(getter, owner)))
            .anyMatch(boxed(ResolvableType.forField(field, owner))::equals);
    return hasGetter && fieldsNamed(plain).findAny().isEmpty() ? plain : field.getName();
  }

  private Stream<Field> fieldsNamed(String name) {
    return fields.stream().filter(field -> field.getName().equals(name));
  }

  private IllegalStateException refusal(String reason) {
    return new IllegalStateException("The entity " + owner.getName() + " " + reason);
  }

  private static boolean has(AnnotatedElement element, String annotation) {
    return MergedAnnotations.from(element, SearchStrategy.TYPE_HIERARCHY).isPresent(annotation);
  }

  private static Class<?> boxed(ResolvableType type) {
    return ClassUtils.resolvePrimitiveIfNecessary(type.toClass());
  }
}
