package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.format.PartFormat;
import dev.stagebatch.store.sort.SpillFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The net change that a batch makes to one resource.
 *
 * @param content null if the resource is removed
 * @param isNew whether the resource has no row yet
 * @param dropsLinks whether the index entries for the resource's old references must be deleted
 */
public record Mutation(
    ResourceKey key, @Nullable ResourceContent content, boolean isNew, boolean dropsLinks) {
  static final SpillFormat<Mutation> FORMAT =
      new SpillFormat<>(
          (out, mutation) -> {
            PartFormat.writeContent(out, mutation.content);
            out.int8(mutation.isNew ? 1 : 0).int8(mutation.dropsLinks ? 1 : 0);
          },
          (key, in) -> new Mutation(key, PartFormat.readContent(in), in.flag(), in.flag()),
          mutation -> weigh(mutation.content));

  static int weigh(@Nullable ResourceContent content) {
    int weight = content == null ? 0 : 150 + content.value().bytes();
    for (ResourceKey ref : content == null ? List.<ResourceKey>of() : content.refs()) {
      weight += 130 + ref.id().length();
    }
    return weight;
  }
}
