package dev.stagebatch.store.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.KeyValue;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What a commit reads under its store's lock. The shared engine's caches are always full. */
class CommitCostsTest {
  private static final ResourceKey PARENT = new ResourceKey("parent", "p");

  private final WatchedStorage watched = new WatchedStorage();
  private final Engine engine =
      Engine.withoutThreads(
          watched.storage,
          EngineSettings.DEFAULT
              .with(Threshold.BUFFERED_READ_BYTES, 0)
              .with(Threshold.CACHED_EMPTY_CATALOGS, 0),
          StoreListener.NONE);
  private long reads;

  @AfterEach
  void close() {
    engine.close();
  }

  @Test
  @SuppressWarnings("unchecked")
  void refusingToDeleteAParentReadsOnlyTheChildrenThatItLists() {
    commit(List.of(write(PARENT)));
    commit(children(5000, PARENT));
    watched.beforeCall =
        (method, arguments) -> {
          if (method.equals("scan")) {
            Predicate<KeyValue> visitor = (Predicate<KeyValue>) arguments[3];
            arguments[3] = (Predicate<KeyValue>) entry -> ++reads > 0 && visitor.test(entry);
          }
        };

    Outcome refusal = commit(List.of(new Op.Delete(PARENT, Op.ANY_VERSION, List.of())));

    assertThat(((Outcome.Violated) refusal).count()).isEqualTo(5000);
    assertThat(reads).isBetween(1000L, 1010L);
  }

  @Test
  void theIndexesOfATypeAreNotLookedUpForEachResource() {
    watched.beforeCall =
        (method, arguments) -> {
          if (method.equals("get") && arguments[0] instanceof List<?> keys) {
            reads +=
                keys.stream().filter(key -> Table.CATALOG.range().contains((byte[]) key)).count();
          }
        };

    commit(children(500));

    assertThat(reads).isBetween(1L, 5L);
  }

  @Test
  void onlyNewValuesOfAUniqueKeyAreLookedUpAndAllInOneScan() {
    List<Integer> rangesOfEachScan = new ArrayList<>();
    WatchedStorage other = new WatchedStorage();
    try (Engine caching =
        Engine.withoutThreads(other.storage, EngineSettings.DEFAULT, StoreListener.NONE)) {
      commit(caching, List.of(user("a", "a@x", 1), user("b", "b@x", 1)));
      other.beforeCall =
          (method, arguments) -> {
            if (method.equals("scan")) {
              rangesOfEachScan.add(((List<?>) arguments[0]).size());
            }
          };

      commit(caching, List.of(user("a", "a@x", 2), user("b", "b@x", 2)));
      assertThat(rangesOfEachScan).isEmpty();

      commit(caching, List.of(user("a", "a@x", 3), user("b", "b@y", 3), user("c", "c@x", 1)));
      assertThat(rangesOfEachScan).containsExactly(2);
    }
  }

  private static Op user(String id, String email, int visits) {
    String json = "{\"email\":\"%s\",\"visits\":%s}".formatted(email, visits);
    return new Op.Write(
        new ResourceKey("user", id),
        ResourceContent.of(CompactJson.of(json), List.of()),
        Op.ANY_VERSION,
        List.of(
            new IndexDefinition(
                "user", List.of(new FieldDefinition("email", FieldKind.TEXT)), true)));
  }

  private Outcome commit(List<Op> operations) {
    return commit(engine, operations);
  }

  private static Outcome commit(Engine engine, List<Op> operations) {
    return engine
        .store("s", Duration.ofMinutes(1))
        .batches()
        .commit(BatchIds.generate(), new Batch(operations, List.of()))
        .outcome();
  }

  private static List<Op> children(int count, ResourceKey... parents) {
    return IntStream.range(0, count)
        .mapToObj(i -> write(new ResourceKey("child", "c" + i), parents))
        .toList();
  }

  private static Op write(ResourceKey key, ResourceKey... refs) {
    return new Op.Write(
        key, ResourceContent.of(CompactJson.of("1"), List.of(refs)), Op.ANY_VERSION, List.of());
  }
}
