package dev.stagebatch.internal.batch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.internal.totals.Aggregation;
import dev.stagebatch.internal.totals.QueryTotals;
import dev.stagebatch.internal.totals.ResultGroup;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Gives internal code the public classes' package-private members, without making them API. */
public abstract class ApiInternals {
  private static volatile @Nullable ApiInternals instance;

  protected ApiInternals() {}

  /** Registers the implementation. {@link BatchRequest} calls this from its static initialiser. */
  public static void install(ApiInternals access) {
    instance = access;
  }

  public static ApiInternals get() {
    if (instance == null) {
      var unused = BatchRequest.builder(); // class initialisation calls install()
    }
    return requireNonNull(instance);
  }

  public abstract List<Op> operations(BatchRequest request);

  public abstract BatchRequest request(@Nullable String id, List<Op> operations);

  public abstract <T> T decode(ResourceType<T> type, StoredResource found);

  /** Returns whether a block's {@code find} of this type must also fetch the references. */
  public abstract boolean needsRefs(ResourceType<?> type);

  public final <T> Versioned<T> versioned(ResourceType<T> type, StoredResource found) {
    return new Versioned<>(decode(type, found), found.version());
  }

  public abstract <T> QueryDefinition<T> definition(Query<T> query);

  public abstract QueryTotals totals(
      Query<?> query, Function<Aggregation, List<ResultGroup>> source);

  /** Returns the class of the type's values, or empty if its codec does not use Jackson 2. */
  public abstract Optional<Class<?>> valueClass(ResourceType<?> type);

  public abstract <T> String idOf(ResourceType<T> type, T value);

  /** Returns false if the type's codec is known not to write this top-level Java property. */
  public abstract boolean writesProperty(ResourceType<?> type, String javaName);

  /** Returns a view of the type that writes no member for the top-level property in that field. */
  public abstract <T> ResourceType<T> withoutProperty(
      ResourceType<T> type, String javaName, java.lang.reflect.Field field);

  /** Takes a field whose path has Java names, and returns the field that the store knows. */
  public abstract <V> Field<V> storedField(ResourceType<?> type, Field<V> javaProperty);

  /** Returns whether an index of the type has this result of {@link #storedField}. */
  public abstract boolean isIndexed(ResourceType<?> type, Field<?> storedField);

  public abstract BatchRejectedException rejection(String batchId, Outcome.Violated violated);
}
