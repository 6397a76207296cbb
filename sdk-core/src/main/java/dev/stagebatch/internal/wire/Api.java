package dev.stagebatch.internal.wire;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Converts between the public types and the wire records, with no public member on the former. */
public final class Api {
  private static volatile @Nullable Access access;

  private Api() {}

  /** What only the public package can do. */
  public interface Access {
    List<Op> operations(BatchRequest request);

    BatchRequest request(@Nullable String id, List<Op> operations);

    <T> T decode(ResourceType<T> type, ResourceKey key, String json);

    <T> QueryParts<T> parts(Query<T> query);
  }

  /** The inside of a query. */
  public record QueryParts<T>(ResourceType<T> type, Range range, long limit) {}

  public static void install(Access implementation) {
    access = implementation;
  }

  public static Access access() {
    if (access == null) {
      try {
        Class.forName("dev.stagebatch.ApiAccess");
      } catch (ClassNotFoundException e) {
        throw new IllegalStateException("The sdk-core jar is incomplete.", e);
      }
    }
    return requireNonNull(access);
  }
}
