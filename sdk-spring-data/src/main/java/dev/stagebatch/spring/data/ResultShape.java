package dev.stagebatch.spring.data;

import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Slice;
import org.springframework.data.repository.query.QueryMethod;
import org.springframework.data.repository.query.parser.PartTree;
import org.springframework.data.util.Streamable;
import org.springframework.util.ClassUtils;

/** What a derived query does with its matches, as its method's name and return type say. */
enum ResultShape {
  ONE,
  LIST,
  STREAM,
  PAGE,
  SLICE,
  COUNT,
  EXISTS,
  DELETE_AND_COUNT,
  DELETE_AND_LIST;

  /** Spring Data converts a list to any of these. */
  private static final Set<Class<?>> LISTS =
      Set.of(Iterable.class, Collection.class, List.class, Set.class, Streamable.class);

  private static final Set<Class<?>> COUNTS = Set.of(Long.class, Integer.class);

  /** Spring Data's parser would ignore this limit, and so delete or count every match. */
  private static final Pattern IGNORED_LIMIT =
      Pattern.compile("(delete|remove|count)(Distinct)?(First|Top)\\d*(\\p{Lu}.*)?By.*");

  /** Returns the shape, or throws {@link IllegalArgumentException} if the method has none. */
  static ResultShape of(
      PartTree tree, QueryMethod method, Class<?> returnType, Class<?> entityClass) {
    Class<?> boxed = ClassUtils.resolvePrimitiveIfNecessary(returnType);
    require(
        !IGNORED_LIMIT.matcher(method.getName()).matches(),
        "Only a find takes First or Top. Add a Limit parameter instead.");
    if (tree.isCountProjection()) {
      require(COUNTS.contains(boxed), "A count returns a long or an int.");
      return COUNT;
    } else if (tree.isExistsProjection()) {
      require(boxed == Boolean.class, "An exists method returns a boolean.");
      return EXISTS;
    } else if (tree.isDelete() && (COUNTS.contains(boxed) || returnType == void.class)) {
      return DELETE_AND_COUNT;
    }
    Class<?> element = method.getReturnedObjectType();
    require(
        element.isAssignableFrom(entityClass),
        "A query returns whole entities of the repository's class, not a "
            + element.getName()
            + ".");
    if (tree.isDelete()) {
      require(LISTS.contains(returnType), "A delete returns void, a count or a list.");
      return DELETE_AND_LIST;
    } else if (LISTS.contains(returnType)) {
      return LIST;
    } else if (returnType == Stream.class) {
      return STREAM;
    } else if (returnType == Page.class) {
      return PAGE;
    } else if (returnType == Slice.class) {
      return SLICE;
    }
    require(
        returnType == Optional.class || returnType == element,
        "A find returns the entity, or an Optional, List, Set, Stream, Page or Slice of it.");
    return ONE;
  }

  private static void require(boolean isMet, String otherwise) {
    if (!isMet) {
      throw new IllegalArgumentException(otherwise);
    }
  }
}
