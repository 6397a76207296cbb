package dev.stagebatch.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(MockStoreExtension.class)
class ScansTest {
  private static final Field<Long> SIZE = Field.of("size", Long.class);
  private static final ResourceType<Box> BOX = ResourceType.of("box", Box.class, Box::id);
  private static final Query<Box> ALL = Query.of(BOX);
  private static final Field<String> TAGS = Field.of("tags", String.class);
  private static final ResourceType<Tagged> TAGGED =
      ResourceType.of("tagged", Tagged.class, Tagged::id);

  record Box(String id, long size) {}

  record Tagged(String id, List<String> tags, long size) {}

  @Test
  void eachQueryWithNoIndexIsListedOnceWithTheIndexThatItLacks(MockStore store, MyClient client) {
    client.apply(
        BatchRequest.builder()
            .writeAll(BOX, IntStream.range(0, 1100).mapToObj(i -> new Box("b" + i, i)).toList())
            .build());

    assertThat(client.query(ALL.where(SIZE.atLeast(7L)))).hasSize(1093);
    assertThat(client.page(ALL.orderBy(SIZE.descending()).limit(1)).values()).hasSize(1);
    assertThat(client.count(ALL.where("size", 7))).isOne();

    assertThat(store.scans())
        .containsExactly(
            "box/* where size atLeast ?: the index box(size) would serve it",
            "box/* by size descending: the index box(size) would serve it",
            "box/* where \"size\": the index box(size) would serve it");
  }

  @Test
  void aQueryThatAnIndexServesIsNotListedEvenBeforeThatIsBuilt(MockStore store, MyClient client) {
    client.write(BOX, new Box("a", 1));

    for (Query<Box> query :
        List.of(
            ALL,
            ALL.orderBy(Field.id().descending()),
            ALL.idStartsWith("a").where(SIZE.is(1L)),
            ALL.where(Field.id().is("a")),
            Query.of(BOX.index(SIZE)).where(SIZE.is(1L)),
            ALL.where("size", 1))) {
      assertThat(client.query(query)).hasSize(1);
    }

    assertThat(store.scans()).isEmpty();
  }

  @Test
  void aQueryThatADeclaredKeyServesIsNotListedBeforeTheFirstWrite(
      MockStore store, MyClient client) {
    Query<Box> keyed = Query.of(BOX.unique(SIZE));

    assertThat(client.query(keyed.where(SIZE.is(1L)))).isEmpty();
    assertThat(client.count(keyed.where(SIZE.atLeast(1L)))).isZero();
    try (MyClient own = MyClientProvider.at(store.url()).store("other").createClient()) {
      own.runInTransaction(tx -> tx.page(keyed.orderBy(SIZE.ascending()).limit(1)));
    }

    assertThat(store.scans()).isEmpty();
    client.write(BOX, new Box("a", 1));
    client.write(BOX, new Box("no key has been taken up", 1));
  }

  @Test
  void aQueryIsListedIfItsKeyDoesNotServeItOrNoWriteDeclaresTheKey(
      MockStore store, MyClient client) {
    record Crate(String id, long size, String label) {}
    ResourceType<Crate> plain = ResourceType.of("crate", Crate.class, Crate::id);
    Query<Crate> keyed = Query.of(plain.unique(SIZE));

    client.count(keyed.where("label", "x"));
    client.write(plain, new Crate("a", 1, "x"));
    client.count(keyed.where(SIZE.is(1L)));

    assertThat(store.scans())
        .containsExactly(
            "crate/* where \"label\": the index crate(label) would serve it",
            "crate/* where size is ?: the index crate(size) would serve it");
  }

  @Test
  void anIndexServesAnArrayOnlyForIsAndIn(MockStore store, MyClient client) {
    ResourceType<Tagged> type = TAGGED.index(TAGS, SIZE);
    client.write(type, new Tagged("a", List.of("x"), 1));

    assertThat(client.query(Query.of(type).where(TAGS.is("x")).orderBy(SIZE.ascending())))
        .hasSize(1);
    assertThat(store.scans()).isEmpty();
    assertThat(client.query(Query.of(type).where(TAGS.startsWith("x")))).hasSize(1);
    assertThat(store.scans()).singleElement().asString().contains("only is and in on an array");
  }

  @Test
  void aShortPageThatSortsVeryManyIsListedDespiteItsIndex(MockStore store, MyClient client) {
    ResourceType<Tagged> type = TAGGED.index(TAGS);
    client.apply(
        BatchRequest.builder()
            .writeAll(
                type,
                IntStream.range(0, 10_000)
                    .mapToObj(i -> new Tagged("t" + i, List.of("x"), i))
                    .toList())
            .build());

    assertThat(
            client.query(Query.of(type).where(TAGS.is("x")).orderBy(SIZE.descending()).limit(20)))
        .hasSize(20);

    assertThat(store.scans())
        .singleElement()
        .asString()
        .endsWith("the index tagged(tags,size) would serve it");
  }

  @Test
  void aTotalOfAWholeTypeIsNotListedEvenInABlockThatHasWritten(MockStore store, MyClient client) {
    client.runInTransaction(
        tx -> {
          tx.write(BOX, new Box("a", 1));
          assertThat(tx.totals(ALL, SIZE).count()).isOne();
        });

    assertThat(store.scans()).isEmpty();
  }

  @Test
  void aResetForgetsScansAndTheNextWriteBringsItsKeysBack(MockStore store, MyClient client) {
    client.count(ALL.where(SIZE.is(1L)));
    client.write(BOX.unique(SIZE), new Box("a", 1));

    store.reset();
    client.write(BOX.unique(SIZE), new Box("b", 1));

    assertThat(store.scans()).isEmpty();
    assertThatThrownBy(() -> client.write(BOX, new Box("c", 1)))
        .isInstanceOf(BatchRejectedException.class);
  }
}
