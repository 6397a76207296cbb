package dev.stagebatch.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.Change;
import dev.stagebatch.Condition;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Field;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Resources;
import dev.stagebatch.StoreException;
import dev.stagebatch.Totals;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.Versioned;
import dev.stagebatch.Violation;
import dev.stagebatch.simulation.model.Criterion;
import dev.stagebatch.simulation.model.Declaration;
import dev.stagebatch.simulation.model.FieldSpec;
import dev.stagebatch.simulation.model.Item;
import dev.stagebatch.simulation.model.Revision;
import dev.stagebatch.simulation.model.Search;
import dev.stagebatch.simulation.model.State;
import dev.stagebatch.simulation.model.Stored;
import dev.stagebatch.simulation.model.Summary;
import dev.stagebatch.simulation.model.Verdict;
import dev.stagebatch.simulation.model.Write;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Translates between the model's terms and the public API, for a client with some declarations. */
record Api(Set<Declaration> declared) {
  static final Api PLAIN = new Api(Set.of());
  static final List<String> TYPES = List.of("tally", "team", "user");

  private static final Map<String, ResourceType<Item>> PLAIN_TYPES = new HashMap<>();
  private static final Map<String, ResourceType<Item>> TYPES_WITHOUT_REFS = new HashMap<>();
  private static final Map<List<Object>, ResourceType<Item>> KNOWN_TYPES = new HashMap<>();

  ResourceType<Item> type(String name) {
    return declaredOn(PLAIN_TYPES.computeIfAbsent(name, Api::plainType));
  }

  ResourceType<Item> typeOf(String key) {
    return type(State.typeOf(key));
  }

  BatchRequest.Builder request(List<Write> writes) {
    BatchRequest.Builder request = BatchRequest.builder();
    writes.forEach(write -> add(write, request));
    return request;
  }

  Query<Item> query(Search search) {
    Query<Item> query = Query.of(type(search.type())).idStartsWith(search.idPrefix());
    if (!search.targets().isEmpty()) {
      query = query.referencingAny(type("team"), search.targets());
    }
    if (search.criterion() != null) {
      query = query.where(condition(search.criterion()));
    }
    for (Search.Order order : search.orders()) {
      Field<?> field = field(order.field());
      query = query.orderBy(order.isDescending() ? field.descending() : field.ascending());
    }
    return query.skip(search.skip()).limit(search.limit());
  }

  /** Calls {@code set}. Through a type that knows no references, it must keep the stored ones. */
  boolean set(Resources resources, Write.Assign write, boolean knowsReferences) {
    String name = State.typeOf(write.key());
    ResourceType<Item> type =
        knowsReferences
            ? type(name)
            : declaredOn(TYPES_WITHOUT_REFS.computeIfAbsent(name, Api::typeWithoutRefs));
    return set(resources, type, write, write.field().kind());
  }

  static Summary summary(Totals totals) {
    return new Summary(
        totals.count(),
        totals.sum().toPlainString(),
        totals.min().map(BigDecimal::toPlainString),
        totals.max().map(BigDecimal::toPlainString),
        totals.average().map(BigDecimal::toPlainString));
  }

  static ResourceKey key(String key) {
    return new ResourceKey(State.typeOf(key), State.idOf(key));
  }

  static Stored stored(Versioned<Item> found) {
    return new Stored(found.value(), found.version());
  }

  static Revision revision(Change<Item> change) {
    Revision revision =
        new Revision(
            change.key().toString(),
            change.version(),
            change.before().orElse(null),
            change.after().orElse(null));
    assertThat(change.effect().name())
        .as("the effect of %s", revision)
        .isEqualTo(revision.effect());
    return revision;
  }

  /** Returns how a call says that its batch has ended. */
  static Verdict verdictOf(Supplier<BatchExecutionResult> call) {
    try {
      BatchExecutionResult result = call.get();
      List<OperationResult> results = result.results().toList();
      return new Verdict.Applied(
          result.version(),
          results.stream()
              .map(each -> each.key() + " " + each.effect() + " " + each.version())
              .toList());
    } catch (StoreException e) {
      return verdictOf(e);
    }
  }

  /** Throws the exception again if it does not tell of a batch's end. */
  static Verdict verdictOf(StoreException failure) {
    if (failure instanceof BatchRejectedException rejected) {
      return new Verdict.Rejected(
          rejected.violations().stream().map(Api::breach).collect(Collectors.toSet()),
          Stream.of(Declaration.values())
              .filter(each -> rejected.clashesOn(fields(each)))
              .map(Declaration::sortedPaths)
              .collect(Collectors.toSet()));
    } else if (failure instanceof ConditionFailedException failed) {
      return new Verdict.ConditionFailed(failed.index());
    } else if (failure instanceof TransactionConflictException) {
      return new Verdict.Conflicted();
    } else if (failure instanceof BatchStateException
        && failure.getMessage().matches("(?s).*(was discarded|did not finish).*")) {
      return new Verdict.Discarded();
    }
    throw failure;
  }

  private static Verdict.Breach breach(Violation violation) {
    return new Verdict.Breach(
        violation.index(),
        violation.kind().name(),
        violation.key().toString(),
        violation.related().map(ResourceKey::toString).orElse(null));
  }

  /** Types that are made from one plain type share what it has learnt about each field. */
  private ResourceType<Item> declaredOn(ResourceType<Item> plain) {
    List<Declaration> own =
        declared.stream().filter(each -> each.type.equals(plain.name())).toList();
    return KNOWN_TYPES.computeIfAbsent(List.of(plain, own), unknown -> newType(plain, own));
  }

  private static ResourceType<Item> newType(
      ResourceType<Item> plain, List<Declaration> declarations) {
    ResourceType<Item> type = plain;
    for (Declaration each : declarations) {
      Field<?>[] fields = fields(each);
      type =
          switch (each.role) {
            case INDEX -> type.index(fields);
            case UNIQUE_KEY ->
                each.where == null
                    ? type.unique(fields)
                    : type.uniqueWhere(condition(each.where), fields);
            case EXPIRY -> type.expiresAt(fields[0]);
          };
    }
    return type;
  }

  private static ResourceType<Item> typeWithoutRefs(String name) {
    return ResourceType.of(name, Item.class, Item::id);
  }

  private static ResourceType<Item> plainType(String name) {
    return typeWithoutRefs(name).referencesAll(item -> item.refs().stream().map(Api::key).toList());
  }

  private BatchRequest.Builder add(Write write, BatchRequest.Builder request) {
    ResourceType<Item> type = typeOf(write.key());
    String id = State.idOf(write.key());
    Long version = write.expectedVersion();
    if (write instanceof Write.Put put) {
      return version == null
          ? request.write(type, put.item())
          : request.update(type, put.item(), version);
    } else if (write instanceof Write.Create create) {
      return request.create(type, create.item());
    } else if (write instanceof Write.CreateIfAbsent create) {
      return request.createIfAbsent(type, create.item());
    } else if (write instanceof Write.Delete) {
      return version == null ? request.delete(type, id) : request.delete(type, id, version);
    } else if (write instanceof Write.Add add) {
      return request.increment(type, id, field(add.field(), Long.class), add.amount());
    } else if (write instanceof Write.Require require) {
      return request.require(type, id, condition(require.criterion()));
    }
    return request.check(type, id, ((Write.Check) write).expectedVersion());
  }

  private static <V> boolean set(
      Resources resources, ResourceType<Item> type, Write.Assign write, Class<V> valueClass) {
    return resources.set(
        type,
        State.idOf(write.key()),
        field(write.field(), valueClass),
        valueClass.cast(write.value()));
  }

  private static Condition condition(Criterion criterion) {
    if (criterion instanceof Criterion.Both both) {
      return condition(both.first()).and(condition(both.second()));
    } else if (criterion instanceof Criterion.Either either) {
      return condition(either.first()).or(condition(either.second()));
    } else if (criterion instanceof Criterion.Not not) {
      return condition(not.negated()).negate();
    }
    Criterion.Compare compare = (Criterion.Compare) criterion;
    return comparison(compare, compare.field().kind());
  }

  private static <V> Condition comparison(Criterion.Compare compare, Class<V> valueClass) {
    Field<V> field = field(compare.field(), valueClass);
    List<V> constants = compare.constants().stream().map(valueClass::cast).toList();
    return switch (compare.relation()) {
      case IS -> field.is(constants.get(0));
      case IN -> field.in(constants);
      case LESS_THAN -> field.lessThan(constants.get(0));
      case AT_LEAST -> field.atLeast(constants.get(0));
      case STARTS_WITH -> field.startsWith((String) constants.get(0));
      case CONTAINS -> field.contains((String) constants.get(0));
      case IS_MISSING -> field.isMissing();
    };
  }

  private static Field<?>[] fields(Declaration declaration) {
    return declaration.fields.stream().map(Api::field).toArray(Field<?>[]::new);
  }

  static Field<?> field(FieldSpec spec) {
    return field(spec, spec.kind());
  }

  static <V> Field<V> field(FieldSpec spec, Class<V> valueClass) {
    Field<V> field =
        Field.of(spec.path(), valueClass).formerly(spec.formerly().toArray(String[]::new));
    return spec.orElse() == null ? field : field.orElse(valueClass.cast(spec.orElse()));
  }
}
