package dev.stagebatch.store.history;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.KeyReader;
import java.util.ArrayList;
import java.util.List;

/**
 * The commit log's record of one resource that a commit changed.
 *
 * @param dropsLinks whether the commit deleted the entries for the resource's old references
 */
public record ChangeRecord(ResourceKey key, Effect effect, boolean dropsLinks) {
  private static final List<Effect> EFFECTS =
      List.of(Effect.CREATED, Effect.UPDATED, Effect.DELETED);
  private static final int DROPS_LINKS = 4;

  void addTo(KeyBuilder list) {
    list.tag(EFFECTS.indexOf(effect) | (dropsLinks ? DROPS_LINKS : 0)).resource(key);
  }

  public static List<ChangeRecord> listOf(byte[] stored) {
    List<ChangeRecord> list = new ArrayList<>();
    for (KeyReader in = new KeyReader(stored, 0); in.hasMore(); ) {
      int flags = in.tag();
      list.add(
          new ChangeRecord(
              in.resource(), EFFECTS.get(flags & ~DROPS_LINKS), (flags & DROPS_LINKS) != 0));
    }
    return list;
  }
}
