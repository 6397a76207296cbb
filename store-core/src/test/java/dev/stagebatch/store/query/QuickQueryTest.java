package dev.stagebatch.store.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Which queries take one read of the storage, and that a cached plan never misleads. */
class QuickQueryTest {
  private static final Field<Long> N = Field.of("n", Long.class);
  private static final Field<String> TAGS = Field.of("tags", String.class);
  private static final Field<Long> TEAM = Field.of("team", Long.class);
  private static final ResourceType<Thing> PLAIN = ResourceType.of("thing", Thing.class, Thing::id);
  private static final ResourceType<Thing> THING = PLAIN.unique(N).index(TEAM, N).index(TAGS);
  private static final Query<Thing> ALL = Query.of(THING);
  private static final List<Thing> THINGS =
      LongStream.range(0, 100).mapToObj(n -> new Thing("t" + n, n, n / 10, "tag" + n)).toList();

  private final MemoryStorage storage = new MemoryStorage();
  private final List<String> calls = new ArrayList<>();
  private final Engine engine = engineOn(recordingCalls());
  private final Engine otherNode = engineOn(storage);
  private final MyClient client = clientOf(engine);

  record Thing(String id, long n, long team, Object tags) {}

  @BeforeEach
  void fillAndPlanOnce() {
    client.apply(BatchRequest.builder().writeAll(THING, THINGS).build());
    assertThat(client.query(ALL.where(N.is(1L)))).hasSize(1);
    calls.clear();
  }

  @AfterEach
  void stop() {
    engine.close();
    otherNode.close();
  }

  @Test
  void aLookupAndEachPageTakeOneRead() {
    assertThat(client.query(ALL.where(N.is(7L)))).containsExactly(THINGS.get(7));
    assertThat(client.query(ALL.where(N.is(-1L)))).isEmpty();
    assertThat(client.query(ALL.where(N.is(7L).and(TEAM.is(1L))))).isEmpty();
    Query<Thing> newest = ALL.where(TEAM.is(3L)).orderBy(N.descending()).limit(2);
    Page<Thing> first = client.page(newest);
    Page<Thing> second = client.page(newest.from(first.next().orElseThrow()));

    assertThat(first.values()).containsExactly(THINGS.get(39), THINGS.get(38));
    assertThat(second.values()).containsExactly(THINGS.get(37), THINGS.get(36));
    assertThat(calls).hasSize(5).containsOnly("get");
  }

  @Test
  void aTagsPageTakesOneReadUntilTheFieldHoldsAScalarToo() {
    ResourceType<Thing> type = ResourceType.of("tagged", Thing.class, Thing::id).index(TAGS, N);
    Query<Thing> newest = Query.of(type).where(TAGS.is("x")).orderBy(N.descending()).limit(2);
    client.write(type, new Thing("a", 1, 0, List.of("x", "y")));
    client.write(type, new Thing("untagged", 2, 0, List.of()));
    assertThat(client.query(newest)).hasSize(1);
    calls.clear();

    assertThat(client.query(newest)).hasSize(1);
    assertThat(calls).containsExactly("get");

    clientOf(otherNode).write(type, new Thing("scalar", 3, 0, "x"));
    assertThat(client.query(newest).map(Thing::id)).containsExactly("scalar", "a");
  }

  @Test
  void aFewResultsAreFilteredAndSortedFromOneRead() {
    Query<Thing> query =
        ALL.where(TEAM.is(3L).and(N.is(35L).negate())).orderBy(Field.id().descending());

    assertThat(client.query(query))
        .containsExactlyElementsOf(
            THINGS.stream()
                .filter(thing -> thing.team == 3 && thing.n != 35)
                .sorted(Comparator.comparing(Thing::id).reversed())
                .toList());
    assertThat(calls).containsExactly("get");
  }

  @Test
  void aResultThatOutgrowsTheReadIsWhole() {
    assertThat(client.query(ALL.where(N.atLeast(10L)).orderBy(N.ascending())))
        .containsExactlyElementsOf(THINGS.subList(10, 100));
  }

  @Test
  void anIndexThatAnotherNodeHasDroppedIsNotUsed() {
    otherNode.store("s", Duration.ofMinutes(1)).admin().dropIndexes("thing(n)");
    Thing unindexed = new Thing("new", 500, 0, "tag");
    clientOf(otherNode).write(PLAIN, unindexed);

    assertThat(client.query(Query.of(PLAIN).where(N.is(500L)))).containsExactly(unindexed);
  }

  @Test
  void theFirstArrayThatAnotherNodeWritesIsFound() {
    Thing tagged = new Thing("u", 500, 0, List.of("tag7", "other"));
    clientOf(otherNode).write(THING, tagged);

    assertThat(client.query(ALL.where(TAGS.is("tag7")))).containsExactly(THINGS.get(7), tagged);
  }

  private Storage recordingCalls() {
    return (Storage)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Storage.class},
            (proxy, method, arguments) -> {
              calls.add(method.getName());
              return method.invoke(storage, arguments);
            });
  }

  private static Engine engineOn(Storage storage) {
    return Engine.withoutThreads(storage, EngineSettings.DEFAULT, StoreListener.NONE);
  }

  private static MyClient clientOf(Engine engine) {
    Duration minute = Duration.ofMinutes(1);
    return new StoreClient(engine.store("s", minute), RequestSizeLimit.DEFAULT, minute, () -> {});
  }
}
