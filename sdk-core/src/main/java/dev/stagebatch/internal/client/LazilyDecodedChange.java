package dev.stagebatch.internal.client;

import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.feed.ChangeEntry;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A change whose values are decoded when they are asked for. */
record LazilyDecodedChange<T>(ResourceType<T> type, ChangeEntry entry, Commit commit)
    implements Change<T> {
  @Override
  public ResourceKey key() {
    return entry.key();
  }

  @Override
  public long version() {
    return entry.version();
  }

  @Override
  public Effect effect() {
    return entry.effect();
  }

  @Override
  public Optional<T> before() {
    return decode(entry.before());
  }

  @Override
  public Optional<T> after() {
    return decode(entry.after());
  }

  /** Omits the values, so that the text is safe to log. */
  @Override
  public String toString() {
    return "Change[" + key() + " " + effect() + " at " + version() + "]";
  }

  private Optional<T> decode(@Nullable String json) {
    return Optional.ofNullable(json)
        .map(text -> ApiInternals.get().decode(type, new StoredResource(key(), version(), text)));
  }
}
