package dev.stagebatch.spring.data;

import dev.stagebatch.Condition;
import dev.stagebatch.Field;
import dev.stagebatch.Ordering;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.common.Limits;
import java.time.Instant;
import java.util.Collection;
import java.util.Date;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.data.core.PropertyPath;
import org.springframework.data.domain.Sort;
import org.springframework.util.ClassUtils;

/** A Java property of an entity, with the stored {@link Field} by which queries compare it. */
final class QueryableProperty {
  /** The boxed class of the property or, for a collection, of its elements. */
  final Class<?> valueClass;

  final boolean isCollection;

  /** Whether the property is a collection or lies inside one. */
  final boolean hasManyValues;

  private final String name;
  private final Field<Object> field;

  /** Whether equality goes by the resource's id, which the store finds without an index. */
  private final boolean equalsById;

  /** An indexed field that ignores case, and so can narrow the search for an exact value. */
  private final Optional<Field<Object>> indexedIgnoringCase;

  /** Finds the stored field, or throws {@link IllegalArgumentException} if there is none. */
  QueryableProperty(EntityType<?> entity, PropertyPath path, boolean ignoresCase) {
    name = path.toDotPath();
    valueClass = ClassUtils.resolvePrimitiveIfNecessary(path.getLeafType());
    isCollection = path.getLeafProperty().isCollection();
    hasManyValues = path.stream().anyMatch(PropertyPath::isCollection);
    if (entity.isVersion(name)) {
      throw refusal("is the version, which is no part of the stored value");
    } else if (path.stream().anyMatch(step -> step.getTypeInformation().isMap())) {
      throw refusal("is a map or lies inside one");
    }
    ResourceType<?> type = entity.resourceType;
    Field<Object> javaField = fieldAt(name, valueClass);
    equalsById = entity.isId(name) && !ignoresCase;
    field =
        equalsById && !entity.idKind.isNumber()
            ? asObjectField(Field.id())
            : ApiInternals.get()
                .storedField(type, ignoresCase ? javaField.ignoringCase() : javaField);
    indexedIgnoringCase =
        Optional.of(javaField)
            .filter(any -> valueClass == String.class && !equalsById)
            .filter(any -> !ApiInternals.get().isIndexed(type, field))
            .map(exact -> ApiInternals.get().storedField(type, exact.ignoringCase()))
            .filter(caseless -> ApiInternals.get().isIndexed(type, caseless));
    Query.of(type).where(field.isMissing()); // throws if the class writes another kind of value
  }

  Field<Object> field() {
    return field;
  }

  /** Returns the form in which {@link #field} compares a method's argument. */
  @SuppressWarnings("JavaUtilDate") // Entities that come from JPA often have a Date.
  Object constant(@Nullable Object argument) {
    if (argument == null) {
      throw refusal("cannot be compared with null in this way");
    }
    return argument instanceof Date date ? Instant.ofEpochMilli(date.getTime()) : argument;
  }

  /** Matches if the property equals one of the arguments. A null matches a missing value. */
  Condition equalsAny(Collection<?> arguments) {
    List<Object> constants =
        arguments.stream()
            .filter(each -> each != null || hasManyValues)
            .map(this::constant)
            .toList();
    Condition any = in(constants.subList(0, Math.min(constants.size(), Limits.IN_VALUES)));
    for (int from = Limits.IN_VALUES; from < constants.size(); from += Limits.IN_VALUES) {
      any =
          any.or(in(constants.subList(from, Math.min(constants.size(), from + Limits.IN_VALUES))));
    }
    if (constants.size() == arguments.size()) {
      return any;
    }
    return constants.isEmpty() ? field.isMissing() : any.or(field.isMissing());
  }

  Ordering ordering(Sort.Order order) {
    Sort.NullHandling unsupported =
        order.isAscending() ? Sort.NullHandling.NULLS_FIRST : Sort.NullHandling.NULLS_LAST;
    if (hasManyValues) {
      throw refusal("has many values, so it gives no order");
    } else if (order.getNullHandling() == unsupported) {
      throw refusal("sorts null above every value, so " + unsupported + " is not possible here");
    }
    return order.isAscending() ? field.ascending() : field.descending();
  }

  IllegalArgumentException refusal(String reason) {
    return new IllegalArgumentException("The property '" + name + "' " + reason + ".");
  }

  private Condition in(List<Object> constants) {
    if (equalsById) {
      return in(
          asObjectField(Field.id()), constants.stream().<Object>map(Object::toString).toList());
    }
    Condition exact = in(field, constants);
    return indexedIgnoringCase.map(caseless -> in(caseless, constants).and(exact)).orElse(exact);
  }

  private static Condition in(Field<Object> field, List<Object> constants) {
    return constants.size() == 1 ? field.is(constants.get(0)) : field.in(constants);
  }

  private Field<Object> fieldAt(String path, Class<?> declared) {
    Class<?> compared = declared == Date.class ? Instant.class : declared;
    try {
      return asObjectField(Field.of(path, compared));
    } catch (IllegalArgumentException e) {
      throw refusal(
          "is a %s, but a query compares only strings, enums, UUIDs, numbers, booleans and dates with or without a time. For an object, name a property inside it"
              .formatted(declared.getName()));
    }
  }

  @SuppressWarnings("unchecked") // KeywordCondition has checked the method's parameter types
  private static Field<Object> asObjectField(Field<?> field) {
    return (Field<Object>) field;
  }
}
