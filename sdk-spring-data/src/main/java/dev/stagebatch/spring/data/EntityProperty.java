package dev.stagebatch.spring.data;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.objenesis.Objenesis;
import org.springframework.objenesis.SpringObjenesis;
import org.springframework.util.ReflectionUtils;

/**
 * An entity's id or version, which a repository reads and assigns directly in its field.
 *
 * @param name the field's name, or {@code id} for a field {@code _id} with the getter {@code getId}
 */
record EntityProperty(Field field, String name, Class<?> boxedClass) {
  private static final Objenesis INSTANTIATOR = new SpringObjenesis();

  /** Returns the names by which a query or the codec may know this property. */
  List<String> names() {
    return List.of(field.getName(), name);
  }

  @Nullable Object valueIn(Object entity) {
    return ReflectionUtils.getField(field, entity);
  }

  /** Returns the entity with the new value. If the field is final, the result is a copy. */
  <S> S assign(S entity, Object value) {
    if (Modifier.isFinal(field.getModifiers())) {
      return copyWith(entity, value);
    }
    ReflectionUtils.setField(field, entity, value);
    return entity;
  }

  private <S> S copyWith(S entity, Object value) {
    if (entity instanceof Record) {
      return copyOfRecord(entity, value);
    }
    S copy = copyOfFields(entity);
    ReflectionUtils.setField(field, copy, value);
    return copy;
  }

  /**
   * A constructor, or Kotlin's {@code copy}, would reset the fields that it has no argument for.
   */
  private static <S> S copyOfFields(S entity) {
    S copy = INSTANTIATOR.newInstance(classOf(entity));
    ReflectionUtils.doWithFields(
        entity.getClass(),
        each -> {
          ReflectionUtils.makeAccessible(each);
          each.set(copy, each.get(entity));
        },
        each -> !Modifier.isStatic(each.getModifiers()));
    return copy;
  }

  private <S> S copyOfRecord(S entity, Object value) {
    RecordComponent[] components = entity.getClass().getRecordComponents();
    Class<?>[] types = new Class<?>[components.length];
    @Nullable Object[] arguments = new Object[components.length];
    try {
      for (int i = 0; i < components.length; i++) {
        // An accessor may return something other than the stored value, so read the field.
        Field component =
            requireNonNull(ReflectionUtils.findField(entity.getClass(), components[i].getName()));
        ReflectionUtils.makeAccessible(component);
        types[i] = component.getType();
        arguments[i] = component.equals(field) ? value : component.get(entity);
      }
      return ReflectionUtils.accessibleConstructor(classOf(entity), types).newInstance(arguments);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(
          "Cannot copy a %s to give it its %s.".formatted(entity.getClass().getName(), name()), e);
    }
  }

  @SuppressWarnings("unchecked") // an object's class is a subclass of its static type
  private static <S> Class<S> classOf(S entity) {
    return (Class<S>) entity.getClass();
  }
}
