package dev.stagebatch;

import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.binding.JavaPropertyResolver;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.MemberEditor;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.internal.totals.Aggregation;
import dev.stagebatch.internal.totals.QueryTotals;
import dev.stagebatch.internal.totals.ResultGroup;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Gives the internal packages access to the package-private members of the API classes. */
final class ApiInternalsProvider extends ApiInternals {
  @Override
  public List<Op> operations(BatchRequest request) {
    return request.ops();
  }

  @Override
  public BatchRequest request(@Nullable String id, List<Op> operations) {
    return new BatchRequest(id, operations);
  }

  @Override
  public <T> T decode(ResourceType<T> type, StoredResource resource) {
    return type.decode(resource);
  }

  @Override
  public boolean needsRefs(ResourceType<?> type) {
    return type.codec() == StoredCodec.WITH_REFS;
  }

  @Override
  public <T> QueryDefinition<T> definition(Query<T> query) {
    return query.definition();
  }

  @Override
  public QueryTotals totals(Query<?> query, Function<Aggregation, List<ResultGroup>> source) {
    return query.totals(source);
  }

  @Override
  public Optional<Class<?>> valueClass(ResourceType<?> type) {
    return type.codec() instanceof JacksonCodec<?> jackson
        ? Optional.of(jackson.members().type.getRawClass())
        : Optional.empty();
  }

  @Override
  public <T> String idOf(ResourceType<T> type, T value) {
    return type.keyOf(value).id();
  }

  @Override
  public boolean writesProperty(ResourceType<?> type, String javaName) {
    return propertiesOf(type).memberName(javaName).isPresent();
  }

  @Override
  public <T> ResourceType<T> withoutProperty(
      ResourceType<T> type, String javaName, java.lang.reflect.Field field) {
    Optional<String> member = propertiesOf(type).memberName(javaName);
    JsonCodec<T> codec =
        type.codec() instanceof JacksonCodec<T> jackson
            ? jackson.expectingLossOf(field)
            : type.codec();
    return type.withCodec(
        member.isEmpty()
            ? codec
            : new JsonCodec<>() {
              @Override
              public String encode(T value) {
                return MemberEditor.without(
                    CompactJson.of(codec.encode(value)).text(), member.get());
              }

              @Override
              public T decode(String json) {
                return codec.decode(json);
              }
            });
  }

  @Override
  public <V> Field<V> storedField(ResourceType<?> type, Field<V> javaProperty) {
    return javaProperty.with(propertiesOf(type).resolve(javaProperty.definition()));
  }

  @Override
  public boolean isIndexed(ResourceType<?> type, Field<?> storedField) {
    return indexedFields(type).contains(storedField.definition());
  }

  @Override
  public BatchRejectedException rejection(String batchId, Outcome.Violated violated) {
    return new BatchRejectedException(
        batchId, violated.violations(), violated.count(), violated.uniqueKeys());
  }

  private static JavaPropertyResolver propertiesOf(ResourceType<?> type) {
    return new JavaPropertyResolver(
        type.codec() instanceof JacksonCodec<?> jackson ? jackson.members() : null,
        indexedFields(type));
  }

  private static List<FieldDefinition> indexedFields(ResourceType<?> type) {
    return type.indexes().stream().flatMap(index -> index.fields().stream()).toList();
  }
}
