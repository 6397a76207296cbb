package dev.stagebatch.spring.data;

import dev.stagebatch.Condition;
import dev.stagebatch.Field;
import java.util.Collections;
import java.util.Iterator;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.StreamSupport;
import org.springframework.core.ResolvableType;
import org.springframework.data.repository.query.parser.Part;
import org.springframework.util.ClassUtils;
import org.springframework.util.CollectionUtils;

/**
 * Turns one part of a method's name, such as {@code AgeGreaterThan}, into a {@link Condition}. The
 * constructor refuses whatever the store cannot compare as Java would, so that such a method stops
 * the application's start.
 */
final class KeywordCondition {
  private final Part part;
  private final QueryableProperty property;
  private final Field<Object> field;
  private final FromArguments toCondition;

  /** Makes a condition from as many of a call's arguments as it needs. */
  private interface FromArguments {
    Condition apply(Iterator<Object> arguments);
  }

  /** Checks the part, and takes the types of its parameters from the iterator. */
  KeywordCondition(Part part, EntityType<?> entity, Iterator<ResolvableType> parameters) {
    this.part = part;
    boolean ignoresCase =
        switch (part.shouldIgnoreCase()) {
          case ALWAYS -> true;
          case WHEN_POSSIBLE -> part.getProperty().getLeafType() == String.class;
          case NEVER -> false;
        };
    property = entity.property(part.getProperty(), ignoresCase);
    field = property.field();
    toCondition = interpret();
    for (int i = 0; i < part.getNumberOfArguments(); i++) {
      require(parameters.hasNext(), "has too few parameters");
      checkParameter(parameters.next());
    }
  }

  /** Returns the condition for one call, and takes its arguments from the iterator. */
  Condition with(Iterator<Object> arguments) {
    return toCondition.apply(arguments);
  }

  private FromArguments interpret() {
    return switch (part.getType()) {
      case SIMPLE_PROPERTY -> this::is;
      case NEGATING_SIMPLE_PROPERTY -> onOneValue(not(this::is));
      case IN -> this::in;
      case NOT_IN -> onOneValue(not(this::in));
      case IS_NULL -> onOneValue(none -> field.isMissing());
      case IS_NOT_NULL -> onOneValue(none -> field.isMissing().negate());
      case IS_EMPTY -> isEmpty();
      case IS_NOT_EMPTY -> not(isEmpty());
      case TRUE -> isBoolean(true);
      case FALSE -> isBoolean(false);
      case LESS_THAN, BEFORE -> range(field::lessThan);
      case LESS_THAN_EQUAL -> range(field::atMost);
      case GREATER_THAN, AFTER -> range(field::greaterThan);
      case GREATER_THAN_EQUAL -> range(field::atLeast);
      case BETWEEN -> onOneValue(both(range(field::atLeast), range(field::atMost)));
      case STARTING_WITH -> text(field::startsWith);
      case CONTAINING -> containing();
      case NOT_CONTAINING -> property.isCollection ? not(this::is) : onOneValue(not(containing()));
      case LIKE, NOT_LIKE, ENDING_WITH, REGEX, EXISTS, NEAR, WITHIN ->
          throw refusal("is not supported");
    };
  }

  private Condition is(Iterator<Object> arguments) {
    return property.equalsAny(Collections.singleton(arguments.next()));
  }

  private Condition in(Iterator<Object> arguments) {
    Object values = property.constant(arguments.next());
    return property.equalsAny(
        values instanceof Iterable<?> iterable
            ? StreamSupport.stream(iterable.spliterator(), false).toList()
            : CollectionUtils.arrayToList(values));
  }

  private FromArguments containing() {
    return property.isCollection ? this::is : text(field::contains);
  }

  private FromArguments isEmpty() {
    require(property.isCollection, "needs a collection");
    return none -> field.isMissing();
  }

  private FromArguments isBoolean(boolean value) {
    require(property.valueClass == Boolean.class, "needs a boolean");
    return none -> field.is(value);
  }

  private FromArguments range(Function<Object, Condition> compare) {
    require(!property.valueClass.isEnum(), "would go by the enum's spelling. Use In");
    return arguments -> {
      Object bound = property.constant(arguments.next());
      // A UUID id is compared as the resource's id, which is text.
      return compare.apply(bound instanceof UUID ? bound.toString() : bound);
    };
  }

  private FromArguments text(Function<String, Condition> compare) {
    require(property.valueClass == String.class, "needs a string");
    return arguments -> compare.apply((String) property.constant(arguments.next()));
  }

  /** On many values, such a keyword could mean that one of them matches, or that all do. */
  private FromArguments onOneValue(FromArguments condition) {
    require(!property.hasManyValues, "is ambiguous on a collection or inside one");
    return condition;
  }

  private static FromArguments not(FromArguments condition) {
    return arguments -> condition.apply(arguments).negate();
  }

  private static FromArguments both(FromArguments first, FromArguments second) {
    return arguments -> first.apply(arguments).and(second.apply(arguments));
  }

  private void checkParameter(ResolvableType declared) {
    ResolvableType value = declared.toClass() == Optional.class ? declared.getGeneric() : declared;
    if (part.getType() == Part.Type.IN || part.getType() == Part.Type.NOT_IN) {
      require(
          value.isArray() || Iterable.class.isAssignableFrom(value.toClass()),
          "needs a collection or an array as its parameter");
      value = value.isArray() ? value.getComponentType() : value.as(Iterable.class).getGeneric();
    }
    Class<?> given = ClassUtils.resolvePrimitiveIfNecessary(value.toClass());
    require(
        property.valueClass.isAssignableFrom(given)
            || (Number.class.isAssignableFrom(property.valueClass)
                && Number.class.isAssignableFrom(given)),
        "needs a " + property.valueClass.getName() + ", but the parameter is a " + declared);
  }

  private void require(boolean isMet, String reason) {
    if (!isMet) {
      throw refusal(reason);
    }
  }

  private IllegalArgumentException refusal(String reason) {
    return new IllegalArgumentException(
        "The keyword %s on the property '%s' %s."
            .formatted(
                String.join("/", part.getType().getKeywords()),
                part.getProperty().toDotPath(),
                reason));
  }
}
