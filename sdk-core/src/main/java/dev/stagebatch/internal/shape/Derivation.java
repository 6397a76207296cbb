package dev.stagebatch.internal.shape;

import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import com.fasterxml.jackson.databind.introspect.BeanPropertyDefinition;
import java.lang.reflect.Constructor;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Tells which fields a read works out from the other members. Storing one would change the JSON of
 * a class that survives, and a setter that sums would count twice. If this is wrong about a field,
 * that field gets its warning.
 */
final class Derivation {
  private Derivation() {}

  static boolean restores(AnnotatedField field, Shape shape) {
    return bySetter(field, shape) || byConstructor(field, shape);
  }

  private static boolean bySetter(AnnotatedField field, Shape shape) {
    return shape.written().stream()
        .flatMap(property -> shape.reader(property.getName()).stream())
        .filter(BeanPropertyDefinition::hasSetter)
        .flatMap(property -> ClassFile.bodyOf(property.getSetter().getAnnotated()).stream())
        .anyMatch(
            setter ->
                setter.mayAssign(field.getName())
                    || (field.getType().isContainerType()
                        && setter.fieldsRead().contains(field.getName())));
  }

  /** The field cannot change, and only the constructor that every read runs has set it. */
  private static boolean byConstructor(AnnotatedField field, Shape shape) {
    Class<?> type = field.getRawType();
    return (Types.isScalar(type) || type.isEnum() || type.isRecord())
        && constructorOfReads(shape)
            .filter(used -> used.getParameterCount() > 0 || Modifier.isFinal(field.getModifiers()))
            .flatMap(ClassFile::bodyOf)
            .filter(body -> ClassFile.assigning(field.getAnnotated()).equals(List.of(body)))
            .filter(body -> !body.drawsFromOutside(field.getName()))
            .isPresent();
  }

  private static Optional<Constructor<?>> constructorOfReads(Shape shape) {
    Constructor<?>[] all = shape.type().getRawType().getDeclaredConstructors();
    if (!shape.hasCreator() || all.length == 1) {
      return Arrays.stream(all).filter(any -> shape.hasCreator()).findAny();
    }
    return shape
        .markedCreators()
        .map(creator -> (Object) creator.getAnnotated())
        .findAny()
        .or(() -> Arrays.stream(all).filter(each -> each.getParameterCount() == 0).findAny())
        .map(used -> used instanceof Constructor<?> constructor ? constructor : null);
  }
}
