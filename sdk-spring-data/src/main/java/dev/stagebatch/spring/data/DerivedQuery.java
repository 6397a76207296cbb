package dev.stagebatch.spring.data;

import dev.stagebatch.Condition;
import dev.stagebatch.Query;
import java.lang.reflect.Method;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.dao.IncorrectResultSizeDataAccessException;
import org.springframework.data.annotation.QueryAnnotation;
import org.springframework.data.core.PropertyPath;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.data.projection.ProjectionFactory;
import org.springframework.data.repository.core.RepositoryMetadata;
import org.springframework.data.repository.query.DefaultParameters;
import org.springframework.data.repository.query.Parameter;
import org.springframework.data.repository.query.ParametersParameterAccessor;
import org.springframework.data.repository.query.QueryMethod;
import org.springframework.data.repository.query.RepositoryQuery;
import org.springframework.data.repository.query.parser.Part;
import org.springframework.data.repository.query.parser.PartTree;

/** Runs the query that a repository method's name describes, such as {@code findByEmail}. */
final class DerivedQuery<T> implements RepositoryQuery {
  private static final Set<Part.Type> RANGES =
      Set.of(
          Part.Type.LESS_THAN,
          Part.Type.LESS_THAN_EQUAL,
          Part.Type.BEFORE,
          Part.Type.GREATER_THAN,
          Part.Type.GREATER_THAN_EQUAL,
          Part.Type.AFTER);

  private final QueryMethod method;
  private final PartTree tree;
  private final EntityReader<T> reader;
  private final ResultShape shape;

  /** A match meets all conditions of at least one alternative. */
  private final List<List<KeywordCondition>> alternatives;

  /** Checks the method, and throws if it asks for anything that a {@link Query} cannot say. */
  DerivedQuery(
      Method declared,
      RepositoryMetadata repository,
      ProjectionFactory projections,
      EntityReader<T> reader) {
    if (MergedAnnotations.from(declared).isPresent(QueryAnnotation.class)) {
      throw new IllegalArgumentException(
          "Its @Query would be ignored. Remove that annotation, and say all conditions in the name.");
    }
    this.method = new QueryMethod(declared, repository, projections, DefaultParameters::new);
    this.reader = reader;
    this.tree = new PartTree(method.getName(), reader.entity.getJavaType());
    this.shape =
        ResultShape.of(
            tree,
            method,
            repository.getReturnType(declared).getType(),
            reader.entity.getJavaType());
    method.getParameters().forEach(DerivedQuery::checkSupported);
    tree.forEach(DerivedQuery::checkOnePerCollection);
    Iterator<ResolvableType> parameters =
        method.getParameters().stream()
            .filter(Parameter::isBindable)
            .map(
                each ->
                    ResolvableType.forMethodParameter(
                        declared, each.getIndex(), repository.getRepositoryInterface()))
            .iterator();
    alternatives =
        tree.map(
                all ->
                    all.map(part -> new KeywordCondition(part, reader.entity, parameters)).toList())
            .toList();
    if (parameters.hasNext()) {
      throw new IllegalArgumentException("The method has more parameters than its name uses.");
    }
    reader.sorted(reader.all(), tree.getSort());
  }

  @Override
  public QueryMethod getQueryMethod() {
    return method;
  }

  @Override
  public @Nullable Object execute(@Nullable Object[] values) {
    ParametersParameterAccessor arguments =
        new ParametersParameterAccessor(method.getParameters(), values);
    Pageable page =
        method.getParameters().hasPageableParameter()
            ? arguments.getPageable()
            : Pageable.unpaged();
    long max = Math.min(maxOf(tree.getResultLimit()), maxOf(limitIn(arguments)));
    Query<T> all =
        reader.sorted(matching(arguments.iterator()), tree.getSort().and(arguments.getSort()));
    Query<T> window = EntityReader.window(all, page, max, 0);
    return switch (shape) {
      case ONE -> single(EntityReader.window(all, page, Math.min(max, 2), 0));
      case LIST -> reader.list(window);
      case STREAM -> reader.stream(window);
      case PAGE -> reader.page(all, page, max);
      case SLICE -> reader.slice(all, page, max);
      case COUNT -> reader.resources().count(window);
      case EXISTS -> !reader.list(all.limit(Math.min(max, 1))).isEmpty();
      case DELETE_AND_COUNT -> reader.resources().deleteAll(window);
      case DELETE_AND_LIST -> deleteAndList(window);
    };
  }

  private Query<T> matching(Iterator<Object> arguments) {
    Condition any = null;
    for (List<KeywordCondition> alternative : alternatives) {
      Condition all = alternative.get(0).with(arguments);
      for (KeywordCondition next : alternative.subList(1, alternative.size())) {
        all = all.and(next.with(arguments));
      }
      any = any == null ? all : any.or(all);
    }
    return any == null ? reader.all() : reader.all().where(any);
  }

  private @Nullable T single(Query<T> firstTwo) {
    List<T> found = reader.list(firstTwo);
    if (found.size() > 1) {
      throw new IncorrectResultSizeDataAccessException(
          method.getName() + " returns one entity, but several match. Use findFirst, or a list.",
          1);
    }
    return found.isEmpty() ? null : found.get(0);
  }

  private List<T> deleteAndList(Query<T> query) {
    return reader
        .resources()
        .executeInTransaction(
            tx -> {
              List<T> found = reader.list(tx, query);
              tx.deleteAll(query);
              return found;
            });
  }

  /** Without a {@code Limit} parameter, Spring Data would report the size of the page. */
  private Limit limitIn(ParametersParameterAccessor arguments) {
    return method.getParameters().hasLimitParameter() ? arguments.getLimit() : Limit.unlimited();
  }

  private static long maxOf(Limit limit) {
    return limit.isLimited() ? limit.max() : Long.MAX_VALUE;
  }

  private static void checkSupported(Parameter parameter) {
    if (!parameter.isBindable()
        && Stream.of(Sort.class, Pageable.class, Limit.class)
            .noneMatch(supported -> supported.isAssignableFrom(parameter.getType()))) {
      throw new IllegalArgumentException(
          "Besides the values to compare, a query takes only a Sort, a Pageable or a Limit, not a "
              + parameter.getType().getName()
              + ".");
    }
  }

  /** In JPA both conditions would be on the same element, but the store tests each by itself. */
  private static void checkOnePerCollection(PartTree.OrPart conditions) {
    Set<String> collections = new HashSet<>();
    for (Part part : conditions) {
      String path = "";
      for (PropertyPath step : part.getProperty()) {
        path += (path.isEmpty() ? "" : ".") + step.getSegment();
        if (step.isCollection()
            && (step.hasNext() || RANGES.contains(part.getType()))
            && !collections.add(path)) {
          throw new IllegalArgumentException(
              "Two conditions inside the collection '%s' could match different elements. Query by one, and filter the results."
                  .formatted(path));
        }
      }
    }
  }
}
