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
 * The constructor that the codec uses for a class that Jackson cannot instantiate, such as a Kotlin
 * data class or a Lombok {@code @Value} class.
 *
 * @param properties the property name for each parameter
 */
public record InferredConstructor(AnnotatedConstructor constructor, List<String> properties) {
  /** Returns the longest constructor in which every parameter matches a field of the class. */
  static Optional<InferredConstructor> of(JacksonClassView view, Map<AnnotatedField, String> kept) {
    if (view.type().getType().isAbstract()
        || ClassUtil.isNonStaticInnerClass(view.type().getRawType())) {
      return Optional.empty();
    }
    return view.type().getConstructors().stream()
        .flatMap(constructor -> match(constructor, view, kept).stream())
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

  /**
   * Lets an inferred one-argument constructor also read a bare JSON scalar. Plain Jackson uses such
   * a constructor for scalars, and would stop doing so once it is marked as a creator.
   */
  public static ValueInstantiator withScalarCreator(
      DeserializationConfig config, BeanDescription type, ValueInstantiator found) {
    if (found instanceof StdValueInstantiator standard
        && found.getWithArgsCreator() instanceof AnnotatedConstructor only
        && only.getParameterCount() == 1
        && JacksonClassView.of(config, type.getType())
            .filter(view -> !view.hasCreator())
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
      AnnotatedConstructor constructor, JacksonClassView view, Map<AnnotatedField, String> kept) {
    List<String> properties = new ArrayList<>();
    List<String> names = parameterNames(constructor.getAnnotated());
    for (int i = 0; i < names.size(); i++) {
      int index = i;
      String name = names.get(i);
      kept.keySet().stream()
          .filter(field -> name.equals(field.getName()) || name.equals(kept.get(field)))
          .filter(field -> storesUnchanged(constructor, index, field))
          .findAny()
          .map(kept::get)
          // No JSON member has this name, so Jackson passes null or 0 for the parameter.
          .or(() -> Optional.of("(left out) " + name).filter(any -> view.leavesOut(name)))
          .ifPresent(properties::add);
    }
    return properties.size() == constructor.getParameterCount()
        ? Optional.of(new InferredConstructor(constructor, properties))
        : Optional.empty();
  }

  /**
   * Returns whether the constructor stores the argument in the field unchanged. A constructor that
   * scales or hashes its argument is unusable, because it would do so again on every read.
   */
  private static boolean storesUnchanged(
      AnnotatedConstructor constructor, int index, AnnotatedField field) {
    boolean computed =
        ReflectionHelpers.isScalar(field.getRawType())
            && ClassFile.bodyOf(constructor.getAnnotated())
                .filter(body -> body.computes(field.getName()))
                .isPresent();
    return !computed
        && ReflectionHelpers.areRelated(constructor.getRawParameterType(index), field.getRawType());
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
