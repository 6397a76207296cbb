package dev.stagebatch.internal.access;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.query.QueryParts;
import dev.stagebatch.internal.resource.Found;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The public classes' package-private members, which would be API for good if they were public. */
public abstract class ApiAccess {
  private static volatile @Nullable ApiAccess instance;

  protected ApiAccess() {}

  /** {@link BatchRequest} calls this as it is initialised. */
  public static void install(ApiAccess access) {
    instance = access;
  }

  public static ApiAccess get() {
    if (instance == null) {
      var unused = BatchRequest.builder(); // initialises that class, which installs it
    }
    return requireNonNull(instance);
  }

  public abstract List<Op> operations(BatchRequest request);

  public abstract BatchRequest request(@Nullable String id, List<Op> operations);

  public abstract <T> T decode(ResourceType<T> type, Found found);

  public final <T> Versioned<T> versioned(ResourceType<T> type, Found found) {
    return new Versioned<>(decode(type, found), found.version());
  }

  public abstract <T> QueryParts<T> parts(Query<T> query);
}
