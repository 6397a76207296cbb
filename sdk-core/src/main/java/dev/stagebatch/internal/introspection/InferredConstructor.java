package dev.stagebatch.internal.introspection;

import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.deser.ValueInstantiator;
import com.fasterxml.jackson.databind.deser.std.StdValueInstantiator;
import com.fasterxml.jackson.databind.introspect.AnnotatedConstructor;
import com.fasterxml.jackson.databind.introspect.AnnotatedField;
import com.fasterxml.jackson.databind.introspect.AnnotatedParameter;
import com.fasterxml.jackson.databind.introspect.AnnotatedWithParams;
import com.fasterxml.jackson.databind.util.ClassUtil;
import java.lang.reflect.Constructor;
import java.lang.reflect.Parameter;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The constructor that reads a class with no other way in, as with Kotlin's data classes and
 * Lombok's {@code @Value}.
 *
 * @param properties the name of each parameter's property
 */
public record InferredConstructor(AnnotatedConstructor constructor, List<String> properties) {
  /** Returns the widest constructor whose parameters all stand for fields. */
  static Optional<InferredConstructor> of(
      JacksonClassView shape, Map<AnnotatedField, String> kept) {
    if (shape.type().getType().isAbstract()
        || ClassUtil.isNonStaticInnerClass(shape.type().getRawType())) {
      return Optional.empty();
    }
    return shape.type().getConstructors().stream()
        .flatMap(constructor -> match(constructor, shape, kept).stream())
        .max(
            Comparator.<InferredConstructor>comparingInt(creator -> creator.properties.size())
                .thenComparing(creator -> creator.constructor.getAnnotated().toString()));
  }

  static boolean isCanonical(AnnotatedWithParams creator) {
    return creator.getAnnotated() instanceof Constructor<?> constructor
        && Arrays.equals(
            constructor.getParameterTypes(),
            Arrays.stream(creator.getDeclaringClass().getRecordComponents())
                .map(RecordComponent::getType)
                .toArray());
  }

  /** Jackson reads a bare scalar through a constructor of one. Choosing it must not end that. */
  public static ValueInstantiator alsoForScalars(
      DeserializationConfig config, BeanDescription type, ValueInstantiator found) {
    if (found instanceof StdValueInstantiator standard
        && found.getWithArgsCreator() instanceof AnnotatedConstructor only
        && only.getParameterCount() == 1
        && JacksonClassView.of(config, type.getType())
            .filter(shape -> !shape.hasCreator())
            .isPresent()) {
      switch (only.getRawParameterType(0).getSimpleName()) {
        case "String" -> standard.configureFromStringCreator(only);
        case "int", "Integer" -> standard.configureFromIntCreator(only);
        case "long", "Long" -> standard.configureFromLongCreator(only);
        case "double", "Double" -> standard.configureFromDoubleCreator(only);
        case "boolean", "Boolean" -> standard.configureFromBooleanCreator(only);
        case "BigInteger" -> standard.configureFromBigIntegerCreator(only);
        case "BigDecimal" -> standard.configureFromBigDecimalCreator(only);
        default -> {}
      }
    }
    return found;
  }

  Optional<String> nameOf(AnnotatedParameter parameter) {
    return parameter.getOwner().equals(constructor)
        ? Optional.of(properties.get(parameter.getIndex()))
        : Optional.empty();
  }

  private static Optional<InferredConstructor> match(
      AnnotatedConstructor constructor, JacksonClassView shape, Map<AnnotatedField, String> kept) {
    List<String> properties = new ArrayList<>();
    List<String> names = parameterNames(constructor.getAnnotated());
    for (int i = 0; i < names.size(); i++) {
      int index = i;
      String name = names.get(i);
      kept.keySet().stream()
          .filter(field -> name.equals(field.getName()) || name.equals(kept.get(field)))
          .filter(field -> takesAsItIs(constructor, index, field))
          .findAny()
          .map(kept::get)
          // No member has this name, so the parameter gets null or 0.
          .or(() -> Optional.of("(left out) " + name).filter(any -> shape.leavesOut(name)))
          .ifPresent(properties::add);
    }
    return properties.size() == constructor.getParameterCount()
        ? Optional.of(new InferredConstructor(constructor, properties))
        : Optional.empty();
  }

  /** A constructor that scales or hashes its argument would do so again at each read. */
  private static boolean takesAsItIs(
      AnnotatedConstructor constructor, int index, AnnotatedField field) {
    boolean computed =
        ClassReflection.isScalar(field.getRawType())
            && ClassFile.bodyOf(constructor.getAnnotated())
                .filter(body -> body.computes(field.getName()))
                .isPresent();
    return !computed
        && ClassReflection.areRelated(constructor.getRawParameterType(index), field.getRawType());
  }

  static List<String> parameterNames(Constructor<?> constructor) {
    Parameter[] parameters = constructor.getParameters();
    return Arrays.stream(parameters).allMatch(Parameter::isNamePresent)
        ? Arrays.stream(parameters).map(Parameter::getName).toList()
        : ClassFile.bodyOf(constructor)
            .map(MethodBytecode::parameterNames)
            .filter(names -> names.size() == parameters.length)
            .orElse(List.of());
  }
}
